// The map zooms by wheel or buttons, and pans by dragging. Lines, dots and labels keep their size on the screen.
const zoom = (() => {
  const map = byId("map"), network = byId("network"), [, , width, height] = map.getAttribute("viewBox").split(" ").map(Number);
  const dots = [...byId("sites-drawn").children].map((dot) => ({ dot, x: +dot.getAttribute("cx"), y: +dot.getAttribute("cy") }));
  const labels = [...byId("labels").children].map((label) => ({ label, crowded: label.hasAttribute("visibility") }));
  let scale = 1, left = 0, top = 0, grip = null, dragged = false;

  function show() {
    left = Math.min(0, Math.max(left, width * (1 - scale)));
    top = Math.min(0, Math.max(top, height * (1 - scale)));
    network.setAttribute("transform", `translate(${left} ${top}) scale(${scale})`);
    dots.forEach(({ dot, x, y }, at) => {
      const steady = `translate(${x} ${y}) scale(${1 / scale}) translate(${-x} ${-y})`;
      dot.setAttribute("transform", steady);
      labels[at].label.setAttribute("transform", steady);
      if (labels[at].crowded) labels[at].label.setAttribute("visibility", scale >= 2 ? "visible" : "hidden");
    });
  }
  function by(factor, x = width / 2, y = height / 2) {
    const next = Math.min(Math.max(scale * factor, 1), 40);
    [left, top, scale] = [x - (x - left) * next / scale, y - (y - top) * next / scale, next];
    show();
  }
  const pointOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  map.addEventListener("wheel", (event) => {
    if (scale === 1 && event.deltaY > 0) return; // the page still scrolls
    event.preventDefault();
    by(Math.exp(-event.deltaY / 400), pointOf(event).x, pointOf(event).y);
  }, { passive: false });
  map.addEventListener("pointerdown", (event) => { [grip, dragged] = [pointOf(event), false]; });
  window.addEventListener("pointerup", () => { grip = null; });
  map.addEventListener("pointermove", (event) => {
    const now = pointOf(event);
    if (!grip || (!dragged && Math.hypot(now.x - grip.x, now.y - grip.y) < 4)) return;
    [left, top, grip, dragged] = [left + now.x - grip.x, top + now.y - grip.y, now, true];
    show();
  });
  byId("zoom-in").addEventListener("click", () => by(1.6));
  byId("zoom-out").addEventListener("click", () => by(1 / 1.6));
  return { wasDragged: () => dragged };
})();
