"""One small file of each kind. All have the nodes Köln, Bonn and Ulm where the format has names."""

import io
import json

import openpyxl

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Koeln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node>
   <node id="Bonn"><coordinates><x>7.1</x><y>50.73</y></coordinates></node>
   <node id="Ulm"><coordinates><x>9.99</x><y>48.4</y></coordinates></node>
  </nodes>
  <links>
   <link id="K-B"><source>Koeln</source><target>Bonn</target></link>
   <link id="B.U"><source>Bonn</source><target>Ulm</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="1"><source>Koeln</source><target>Ulm</target><routingUnit>2</routingUnit>
  <demandValue>12.5</demandValue></demand><demand id="2"><source>Koeln</source>
  <target>Ulm</target><demandValue>250</demandValue></demand>
  <demand id="3"><source>Ulm</source><target>Bonn</target><demandValue>1.0E2</demandValue></demand>
 </demands>
</network>
"""

SNDLIB_NATIVE = """?SNDlib native format; type: network; version: 1.0
NODES ( # id ( x y )
  Koeln ( 6.96 50.94 )
  Bonn ( 7.10 50.73 ) # ) a comment (
  Ulm ( 9.99 48.40 )
)
ADMISSIBLE_PATHS (
  1 (
    P_0 ( K-B B.U )
  )
)
LINKS (
  K-B ( Koeln Bonn ) 0.00 0.00 0.00 0.00 ( 40.00 3.00 )
  B.U ( Bonn Ulm ) 0.00 0.00 0.00 0.00 ()
)
DEMANDS (
  1 ( Koeln Ulm ) 2 12.5 UNLIMITED
  2 ( Koeln Ulm ) 1 250.00 UNLIMITED ()
  3 ( Ulm Bonn ) 1 100 UNLIMITED
)
"""

GML = """Creator "someone"
graph [
  node [ id 7 label "Köln" Longitude 6.96 Latitude 50.94 ]
  node [ id 8 name "Bonn" graphics [ x 1.5 y 2 ] ]
  node [
    id 9
    label Ulm
  ]
  edge [ source 7 target 8 dist 25.5 ]
  edge [ source 8 target 9 ]
]
"""

GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="label"/><key id="d1" for="edge" attr.name="length"/>
<graph edgedefault="undirected">
<node id="0"><data key="d0">Köln</data></node><node id="Bonn"/><node id="Ulm"/>
<edge source="0" target="Bonn"><data key="d1">25.5</data></edge><edge source="Bonn" target="Ulm" directed="true"/>
</graph></graphml>
"""

_CHAIN = ["trx K", "Köln", "boost", "span 1", "splice", "span 2", "Bonn", "trx B"]
GNPY = json.dumps(
    {
        "elements": [
            *({"uid": uid, "type": "Roadm"} for uid in ("Köln", "Bonn", "Ulm")),
            *({"uid": uid, "type": "Transceiver"} for uid in ("trx K", "trx B")),
            {"uid": "boost", "type": "Edfa"},
            {"uid": "splice", "type": "Fused"},
            {"uid": "span 1", "type": "Fiber", "params": {"length": 20, "length_units": "km"}},
            {"uid": "span 2", "type": "Fiber", "params": {"length": 5500, "length_units": "m"}},
        ],
        "connections": [{"from_node": _CHAIN[at], "to_node": _CHAIN[at + 1]} for at in range(len(_CHAIN) - 1)],
    },
    ensure_ascii=False,
)

NET2PLAN = """<network version="5">
<node id="12" name="Köln" xCoord="6.96" yCoord="50.94"/><node id="4" name="Bonn"/><node id="5" name="Ulm"/>
<layer name="IP" isDefaultLayer="false"><link originNodeId="4" destinationNodeId="5"/></layer>
<layer name="WDM" isDefaultLayer="true">
<link originNodeId="12" destinationNodeId="4" lengthInKm="25.5"/>
<demand ingressNodeId="12" egressNodeId="4" offeredTraffic="2.2"/>
</layer></network>
"""

NETWORKS = {
    "sndlib.xml": SNDLIB_XML,
    "sndlib.txt": SNDLIB_NATIVE,
    "graph.gml": GML,
    "graph.graphml": GRAPHML,
    "gnpy.json": GNPY,
    "design.n2p": NET2PLAN,
    "arcs.net": "3\t2\n0\t1 \n1\t2\n",
    "links.csv": "source,target,distance\nKöln,Bonn,25.5\nBonn,Ulm,330\n",
}

_SERVICE = {"source": "Köln", "destination": "Ulm", "path-constraints": {"te-bandwidth": {"path_bandwidth": 2.5e11}}}
TRAFFIC = {
    "services.json": json.dumps({"path-request": [_SERVICE]}),
    "requests.trf": "3\n0 2\n0 2\n0 2\n",
    "list.csv": "source,demand,destination\nKöln,2.5,Ulm\n",
    "matrix.csv": ",Köln,Bonn,Ulm\nKöln,0,0,2.5\nBonn,0,0,0\nUlm,0,0,0\n",
    "bare.csv": "0,0,2.5\n0,0,0\n0,0,0\n",
}
"""Each asks for three lightpaths from Köln to Ulm."""


def workbook(*sheets, **named):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in [*((None, rows) for rows in sheets), *named.items()]:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def book(formats=None, **sheets):
    """A workbook of named sheets, each given as lines of cells with | between them. `formats` are by cell."""
    made, data = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for title, text in sheets.items():
        sheet = made.create_sheet(title.replace("_", " "))
        for row in cells(text):
            sheet.append(row)
        for place, code in (formats or {}).items():
            sheet[place].number_format = code
    made.save(data)
    return data.getvalue()


def cells(text):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [[typed(cell) for cell in line.split("|")] for line in text.split("\n")]


def listed(headers, *rows):
    """A list of traffic from Oslo to Bergen, with these further columns."""
    return f"From,To,{headers}\n" + "".join(f"Oslo,Bergen,{row}\n" for row in rows)
