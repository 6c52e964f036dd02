"use strict";
const [view, track, tip] = ["view", "track", "tip"].map((id) => document.getElementById(id));
const axes = [...document.querySelectorAll(".axis")];
const TICK_PIXELS = 70;
const MOST_ZOOM = 512;
let zoom = 1;

// The time at `x` pixels from the left edge stays where it is.
function zoomBy(factor, x = view.clientWidth / 2) {
  const share = (view.scrollLeft + x) / track.offsetWidth;
  zoom = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
  track.style.width = `${100 * zoom}%`;
  track.classList.toggle("close", zoom >= 4);
  view.scrollLeft = share * track.offsetWidth - x;
  const roomy = axes.filter((axis) => axis.children.length * TICK_PIXELS < track.offsetWidth);
  for (const axis of axes) axis.hidden = axis !== (roomy.at(-1) ?? axes[0]);
}

// The details of an order are its row in its machine's list.
function explain(event) {
  const job = event.type === "pointerleave" ? undefined : event.target.dataset.job;
  if (job !== tip.dataset.job) {
    for (const mark of track.querySelectorAll(".lit")) mark.classList.remove("lit");
    tip.hidden = job === undefined;
    tip.dataset.job = job;
    if (tip.hidden) return;
    for (const mark of track.querySelectorAll(`[data-job="${job}"]`)) mark.classList.add("lit");
    const row = document.getElementById(`j${job}`);
    const headers = row.closest("table").rows[0].cells;
    const list = document.createElement("dl");
    for (const cell of [...row.cells].filter((cell) => cell.textContent.trim())) {
      const header = headers[cell.cellIndex];
      list.appendChild(document.createElement("dt")).textContent = header.textContent;
      list.appendChild(document.createElement("dd")).textContent = cell.textContent;
    }
    tip.replaceChildren(list);
  }
  const left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20);
  const below = event.clientY + 18 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(left, 0)}px`;
  tip.style.top = `${Math.max(event.clientY + (below ? 18 : -18 - tip.offsetHeight), 0)}px`;
}

function zoomWithWheel(event) {
  if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY / 200), event.clientX - view.getBoundingClientRect().left);
}

for (const [id, factor] of Object.entries({ in: 2, out: 0.5, fit: 0 })) {
  document.getElementById(id).onclick = () => zoomBy(factor);
}
track.onpointermove = track.onpointerdown = track.onpointerleave = explain;
view.addEventListener("wheel", zoomWithWheel, { passive: false });
document.querySelector(".tools").hidden = false;
