<?xml version='1.0' encoding='UTF-8'?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
  <meta>
    <origin>[rwa links=bidirectional line-rate=1 coordinates=geographical]</origin>
  </meta>
  <networkStructure>
    <nodes coordinatesType="geographical">
      <node id="Seattle">
        <coordinates>
          <x>-122.33</x>
          <y>47.61</y>
        </coordinates>
      </node>
      <node id="PaloAlto">
        <coordinates>
          <x>-122.14</x>
          <y>37.44</y>
        </coordinates>
      </node>
      <node id="SanDiego">
        <coordinates>
          <x>-117.16</x>
          <y>32.72</y>
        </coordinates>
      </node>
      <node id="SaltLakeCity">
        <coordinates>
          <x>-111.89</x>
          <y>40.76</y>
        </coordinates>
      </node>
      <node id="Boulder">
        <coordinates>
          <x>-105.27</x>
          <y>40.01</y>
        </coordinates>
      </node>
      <node id="Houston">
        <coordinates>
          <x>-95.37</x>
          <y>29.76</y>
        </coordinates>
      </node>
      <node id="Lincoln">
        <coordinates>
          <x>-96.7</x>
          <y>40.81</y>
        </coordinates>
      </node>
      <node id="Champaign">
        <coordinates>
          <x>-88.24</x>
          <y>40.12</y>
        </coordinates>
      </node>
      <node id="Pittsburgh">
        <coordinates>
          <x>-79.99</x>
          <y>40.44</y>
        </coordinates>
      </node>
      <node id="Atlanta">
        <coordinates>
          <x>-84.39</x>
          <y>33.75</y>
        </coordinates>
      </node>
      <node id="AnnArbor">
        <coordinates>
          <x>-83.74</x>
          <y>42.28</y>
        </coordinates>
      </node>
      <node id="Ithaca">
        <coordinates>
          <x>-76.5</x>
          <y>42.44</y>
        </coordinates>
      </node>
      <node id="Princeton">
        <coordinates>
          <x>-74.66</x>
          <y>40.36</y>
        </coordinates>
      </node>
      <node id="CollegePark">
        <coordinates>
          <x>-76.94</x>
          <y>38.98</y>
        </coordinates>
      </node>
    </nodes>
    <links>
      <link id="L1">
        <source>Seattle</source>
        <target>PaloAlto</target>
      </link>
      <link id="L2">
        <source>Seattle</source>
        <target>SanDiego</target>
      </link>
      <link id="L3">
        <source>Seattle</source>
        <target>Champaign</target>
      </link>
      <link id="L4">
        <source>PaloAlto</source>
        <target>SanDiego</target>
      </link>
      <link id="L5">
        <source>PaloAlto</source>
        <target>SaltLakeCity</target>
      </link>
      <link id="L6">
        <source>SanDiego</source>
        <target>Houston</target>
      </link>
      <link id="L7">
        <source>SaltLakeCity</source>
        <target>Boulder</target>
      </link>
      <link id="L8">
        <source>SaltLakeCity</source>
        <target>AnnArbor</target>
      </link>
      <link id="L9">
        <source>Boulder</source>
        <target>Houston</target>
      </link>
      <link id="L10">
        <source>Boulder</source>
        <target>Lincoln</target>
      </link>
      <link id="L11">
        <source>Houston</source>
        <target>Atlanta</target>
      </link>
      <link id="L12">
        <source>Houston</source>
        <target>CollegePark</target>
      </link>
      <link id="L13">
        <source>Lincoln</source>
        <target>Champaign</target>
      </link>
      <link id="L14">
        <source>Champaign</source>
        <target>Pittsburgh</target>
      </link>
      <link id="L15">
        <source>Pittsburgh</source>
        <target>Atlanta</target>
      </link>
      <link id="L16">
        <source>Pittsburgh</source>
        <target>Ithaca</target>
      </link>
      <link id="L17">
        <source>Pittsburgh</source>
        <target>Princeton</target>
      </link>
      <link id="L18">
        <source>AnnArbor</source>
        <target>Ithaca</target>
      </link>
      <link id="L19">
        <source>AnnArbor</source>
        <target>Princeton</target>
      </link>
      <link id="L20">
        <source>Ithaca</source>
        <target>CollegePark</target>
      </link>
      <link id="L21">
        <source>Princeton</source>
        <target>CollegePark</target>
      </link>
    </links>
  </networkStructure>
  <demands>
    <demand id="D1">
      <source>Seattle</source>
      <target>PaloAlto</target>
      <demandValue>5</demandValue>
    </demand>
    <demand id="D2">
      <source>Seattle</source>
      <target>SanDiego</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D3">
      <source>Seattle</source>
      <target>Boulder</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D4">
      <source>Seattle</source>
      <target>Houston</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D5">
      <source>Seattle</source>
      <target>Lincoln</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D6">
      <source>Seattle</source>
      <target>Champaign</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D7">
      <source>Seattle</source>
      <target>AnnArbor</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D8">
      <source>Seattle</source>
      <target>Ithaca</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D9">
      <source>Seattle</source>
      <target>CollegePark</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D10">
      <source>PaloAlto</source>
      <target>Seattle</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D11">
      <source>PaloAlto</source>
      <target>SanDiego</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D12">
      <source>PaloAlto</source>
      <target>Boulder</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D13">
      <source>PaloAlto</source>
      <target>Houston</target>
      <demandValue>7</demandValue>
    </demand>
    <demand id="D14">
      <source>PaloAlto</source>
      <target>Lincoln</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D15">
      <source>PaloAlto</source>
      <target>Champaign</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D16">
      <source>PaloAlto</source>
      <target>Pittsburgh</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D17">
      <source>PaloAlto</source>
      <target>Atlanta</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D18">
      <source>PaloAlto</source>
      <target>AnnArbor</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D19">
      <source>PaloAlto</source>
      <target>Ithaca</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D20">
      <source>PaloAlto</source>
      <target>Princeton</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D21">
      <source>PaloAlto</source>
      <target>CollegePark</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D22">
      <source>SanDiego</source>
      <target>Seattle</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D23">
      <source>SanDiego</source>
      <target>PaloAlto</target>
      <demandValue>5</demandValue>
    </demand>
    <demand id="D24">
      <source>SanDiego</source>
      <target>SaltLakeCity</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D25">
      <source>SanDiego</source>
      <target>Boulder</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D26">
      <source>SanDiego</source>
      <target>Houston</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D27">
      <source>SanDiego</source>
      <target>Lincoln</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D28">
      <source>SanDiego</source>
      <target>Champaign</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D29">
      <source>SanDiego</source>
      <target>Pittsburgh</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D30">
      <source>SanDiego</source>
      <target>AnnArbor</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D31">
      <source>SanDiego</source>
      <target>Ithaca</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D32">
      <source>SanDiego</source>
      <target>Princeton</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D33">
      <source>SanDiego</source>
      <target>CollegePark</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D34">
      <source>SaltLakeCity</source>
      <target>Seattle</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D35">
      <source>SaltLakeCity</source>
      <target>PaloAlto</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D36">
      <source>SaltLakeCity</source>
      <target>Boulder</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D37">
      <source>SaltLakeCity</source>
      <target>Houston</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D38">
      <source>SaltLakeCity</source>
      <target>Champaign</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D39">
      <source>SaltLakeCity</source>
      <target>Atlanta</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D40">
      <source>SaltLakeCity</source>
      <target>AnnArbor</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D41">
      <source>SaltLakeCity</source>
      <target>Princeton</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D42">
      <source>Boulder</source>
      <target>Seattle</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D43">
      <source>Boulder</source>
      <target>PaloAlto</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D44">
      <source>Boulder</source>
      <target>SanDiego</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D45">
      <source>Boulder</source>
      <target>Houston</target>
      <demandValue>5</demandValue>
    </demand>
    <demand id="D46">
      <source>Boulder</source>
      <target>Lincoln</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D47">
      <source>Boulder</source>
      <target>Champaign</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D48">
      <source>Boulder</source>
      <target>Pittsburgh</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D49">
      <source>Boulder</source>
      <target>AnnArbor</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D50">
      <source>Boulder</source>
      <target>Ithaca</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D51">
      <source>Boulder</source>
      <target>CollegePark</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D52">
      <source>Houston</source>
      <target>Seattle</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D53">
      <source>Houston</source>
      <target>PaloAlto</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D54">
      <source>Houston</source>
      <target>Boulder</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D55">
      <source>Houston</source>
      <target>Lincoln</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D56">
      <source>Houston</source>
      <target>Champaign</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D57">
      <source>Houston</source>
      <target>Pittsburgh</target>
      <demandValue>6</demandValue>
    </demand>
    <demand id="D58">
      <source>Houston</source>
      <target>Atlanta</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D59">
      <source>Houston</source>
      <target>AnnArbor</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D60">
      <source>Houston</source>
      <target>Ithaca</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D61">
      <source>Houston</source>
      <target>Princeton</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D62">
      <source>Houston</source>
      <target>CollegePark</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D63">
      <source>Lincoln</source>
      <target>Seattle</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D64">
      <source>Lincoln</source>
      <target>SanDiego</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D65">
      <source>Lincoln</source>
      <target>Boulder</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D66">
      <source>Lincoln</source>
      <target>Champaign</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D67">
      <source>Lincoln</source>
      <target>AnnArbor</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D68">
      <source>Lincoln</source>
      <target>CollegePark</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D69">
      <source>Champaign</source>
      <target>Seattle</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D70">
      <source>Champaign</source>
      <target>PaloAlto</target>
      <demandValue>5</demandValue>
    </demand>
    <demand id="D71">
      <source>Champaign</source>
      <target>SanDiego</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D72">
      <source>Champaign</source>
      <target>SaltLakeCity</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D73">
      <source>Champaign</source>
      <target>Boulder</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D74">
      <source>Champaign</source>
      <target>Houston</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D75">
      <source>Champaign</source>
      <target>Lincoln</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D76">
      <source>Champaign</source>
      <target>Pittsburgh</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D77">
      <source>Champaign</source>
      <target>AnnArbor</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D78">
      <source>Champaign</source>
      <target>Ithaca</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D79">
      <source>Champaign</source>
      <target>Princeton</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D80">
      <source>Pittsburgh</source>
      <target>Seattle</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D81">
      <source>Pittsburgh</source>
      <target>PaloAlto</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D82">
      <source>Pittsburgh</source>
      <target>SanDiego</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D83">
      <source>Pittsburgh</source>
      <target>SaltLakeCity</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D84">
      <source>Pittsburgh</source>
      <target>Boulder</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D85">
      <source>Pittsburgh</source>
      <target>Houston</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D86">
      <source>Pittsburgh</source>
      <target>Lincoln</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D87">
      <source>Pittsburgh</source>
      <target>Champaign</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D88">
      <source>Pittsburgh</source>
      <target>Atlanta</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D89">
      <source>Pittsburgh</source>
      <target>AnnArbor</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D90">
      <source>Pittsburgh</source>
      <target>Ithaca</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D91">
      <source>Pittsburgh</source>
      <target>Princeton</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D92">
      <source>Pittsburgh</source>
      <target>CollegePark</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D93">
      <source>Atlanta</source>
      <target>PaloAlto</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D94">
      <source>Atlanta</source>
      <target>SanDiego</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D95">
      <source>Atlanta</source>
      <target>Boulder</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D96">
      <source>Atlanta</source>
      <target>Houston</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D97">
      <source>Atlanta</source>
      <target>Lincoln</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D98">
      <source>Atlanta</source>
      <target>Champaign</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D99">
      <source>Atlanta</source>
      <target>Pittsburgh</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D100">
      <source>Atlanta</source>
      <target>Ithaca</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D101">
      <source>AnnArbor</source>
      <target>PaloAlto</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D102">
      <source>AnnArbor</source>
      <target>SanDiego</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D103">
      <source>AnnArbor</source>
      <target>SaltLakeCity</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D104">
      <source>AnnArbor</source>
      <target>Boulder</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D105">
      <source>AnnArbor</source>
      <target>Houston</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D106">
      <source>AnnArbor</source>
      <target>Lincoln</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D107">
      <source>AnnArbor</source>
      <target>Pittsburgh</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D108">
      <source>AnnArbor</source>
      <target>Ithaca</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D109">
      <source>AnnArbor</source>
      <target>Princeton</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D110">
      <source>AnnArbor</source>
      <target>CollegePark</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D111">
      <source>Ithaca</source>
      <target>Seattle</target>
      <demandValue>5</demandValue>
    </demand>
    <demand id="D112">
      <source>Ithaca</source>
      <target>PaloAlto</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D113">
      <source>Ithaca</source>
      <target>SanDiego</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D114">
      <source>Ithaca</source>
      <target>SaltLakeCity</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D115">
      <source>Ithaca</source>
      <target>Boulder</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D116">
      <source>Ithaca</source>
      <target>Houston</target>
      <demandValue>4</demandValue>
    </demand>
    <demand id="D117">
      <source>Ithaca</source>
      <target>Lincoln</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D118">
      <source>Ithaca</source>
      <target>Pittsburgh</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D119">
      <source>Ithaca</source>
      <target>Atlanta</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D120">
      <source>Ithaca</source>
      <target>AnnArbor</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D121">
      <source>Ithaca</source>
      <target>Princeton</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D122">
      <source>Princeton</source>
      <target>Seattle</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D123">
      <source>Princeton</source>
      <target>PaloAlto</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D124">
      <source>Princeton</source>
      <target>SanDiego</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D125">
      <source>Princeton</source>
      <target>Champaign</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D126">
      <source>Princeton</source>
      <target>Pittsburgh</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D127">
      <source>Princeton</source>
      <target>AnnArbor</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D128">
      <source>CollegePark</source>
      <target>Seattle</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D129">
      <source>CollegePark</source>
      <target>PaloAlto</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D130">
      <source>CollegePark</source>
      <target>SanDiego</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D131">
      <source>CollegePark</source>
      <target>SaltLakeCity</target>
      <demandValue>1</demandValue>
    </demand>
    <demand id="D132">
      <source>CollegePark</source>
      <target>Boulder</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D133">
      <source>CollegePark</source>
      <target>Houston</target>
      <demandValue>3</demandValue>
    </demand>
    <demand id="D134">
      <source>CollegePark</source>
      <target>Atlanta</target>
      <demandValue>2</demandValue>
    </demand>
    <demand id="D135">
      <source>CollegePark</source>
      <target>AnnArbor</target>
      <demandValue>3</demandValue>
    </demand>
  </demands>
</network>
