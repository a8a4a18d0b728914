// Mouse and touch: drag to move, Ctrl+wheel or pinch to zoom, click to select, hover to read.

const KIND_NAMES = {
  operation: "Operation",
  step: "Stay before or after",
  waiting: "Waiting to move on",
  cleaning: "Cleaning",
  held: "Held for the patient",
  closed: "Closed",
  block: "Reserved block",
  moved: "Moved from here",
  dropped: "Cancelled or dropped",
  fold: "Closed hours skipped",
};

function tipLines({ minute, line, bar, list }) {
  if (list) return finishLines(list);
  if (bar) {
    const surgery = plan.surgeries[bar.surgery];
    return [
      joined([surgery.id, surgery.procedure]),
      joined([surgery.specialty, surgery.surgeon]),
      `${KIND_NAMES[bar.kind]}, ${formatDuration(bar.end - bar.start)}`,
      joined([line.row.name, formatSpan(bar)]),
      joined(flagsOf(surgery)),
    ];
  }
  if (!line?.row) return [];
  if (minute === null) return [line.row.name];
  const { blocks, closed } = line.row.calendar;
  const [span] = [blocks, closed].flatMap((spans) => within(spans, minute, minute + 0.01));
  if (!span) return [];
  return [
    span.tip ?? "Closed",
    joined([line.row.name, formatSpan(span)]),
  ];
}

function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines.length;
  if (tip.hidden) return;
  tip.replaceChildren(...lines.filter(Boolean).map((text) => element("div", {}, text)));
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = event.clientY + 18 + tip.offsetHeight < clientHeight;
  tip.style.left = `${clamp(event.clientX + 12, 0, clientWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${fitsBelow ? event.clientY + 18 : event.clientY - tip.offsetHeight - 8}px`;
}

function listenToPointer(chart) {
  const { canvas, scroller } = chart;
  const under = (event) => chart.at(event.offsetX, event.offsetY);
  const shareOf = (pixels) => pixels / (chart.frame.right - chart.frame.left);
  let press = null;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, y: event.clientY, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press) {
      const found = under(event);
      canvas.style.cursor = found.bar || (found.onAxis && found.minute !== null) ? "pointer" : "";
      return showTip(event, tipLines(found));
    }
    const [across, down] = [press.x - event.clientX, press.y - event.clientY];
    if (!press.dragged && Math.hypot(across, down) < 5) return;
    press = { x: event.clientX, y: event.clientY, dragged: true };
    showTip(event, []);
    chart.pan(shareOf(across));
    scroller.scrollTop += down;
  });
  canvas.addEventListener("pointerup", (event) => {
    const { minute, onAxis, line, bar } = under(event);
    if (press && !press.dragged) {
      if (!onAxis) chart.select(bar?.surgery ?? null, bar && line);
      else if (minute !== null) chart.showDay(dayAt(minute));
    }
    press = null;
  });
  canvas.addEventListener("pointercancel", () => (press = null));
  canvas.addEventListener("pointerleave", (event) => showTip(event, []));
  canvas.addEventListener("dblclick", (event) => {
    const { minute, onAxis } = under(event);
    if (minute !== null && !onAxis) chart.showDay(dayAt(minute));
  });
  canvas.addEventListener("wheel", (event) => {
    showTip(event, []);
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (event.ctrlKey || event.metaKey) {
      const share = clamp(shareOf(event.offsetX - chart.frame.left), 0, 1);
      chart.zoom(Math.exp(clamp(-event.deltaY * pixels, -40, 40) / 120), share);
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      chart.pan(shareOf((event.deltaX || event.deltaY) * pixels));
    } else return;
    event.preventDefault();
  }, { passive: false });
}
