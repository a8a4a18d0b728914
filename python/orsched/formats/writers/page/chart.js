// The chart on screen: what it shows, and the moves that change that. A frame paints only the
// rows and the time in sight.

const CLOSEST = 60;

class Chart extends EventTarget {
  timeline = FOLDED;
  from = 0;
  to = FOLDED.length;
  selected = null;
  /** The surgeries that match the search; null without one. */
  matches = null;
  /** The line in which the arrow keys move. */
  cursor = null;
  #waiting = false;

  constructor(scroller) {
    super();
    this.scroller = scroller;
    this.canvas = scroller.querySelector("canvas");
    this.setView(plan.views[0]);
    scroller.addEventListener("scroll", () => this.#repaint());
    new ResizeObserver(() => this.#repaint()).observe(scroller);
  }

  get frame() {
    const width = this.scroller.clientWidth;
    return new Frame(this.timeline, this.from, this.to, Math.min(this.names, width / 3), width);
  }

  /** The height left for rows. */
  get room() {
    return this.scroller.clientHeight - AXIS_HEIGHT - LANE_HEIGHT;
  }

  get whole() {
    return this.to - this.from >= this.timeline.length;
  }

  /** The day in the middle of the chart. */
  get day() {
    return dayAt(this.timeline.minute((this.from + this.to) / 2));
  }

  setView(view) {
    const barHeight = ({ main, rows }) => (main ? (rows.length > 10 ? 30 : 44) : 16);
    const { lines, height } = stack(view.groups, barHeight);
    Object.assign(this, { view, lines, names: nameWidth(view, 220), cursor: null });
    this.scroller.style.setProperty("--content", `${AXIS_HEIGHT + height + LANE_HEIGHT}px`);
    this.scroller.scrollTop = 0;
    if (this.selected !== null) this.#scrollToSelected();
    this.#changed("view");
  }

  setTimeline(timeline) {
    const { start, end } = this.frame;
    this.timeline = timeline;
    this.showMinutes(start, end);
  }

  show(from, to) {
    const width = Math.min(Math.max(to - from, CLOSEST), this.timeline.length);
    this.from = clamp(from, 0, this.timeline.length - width);
    this.to = this.from + width;
    this.#changed("range");
  }

  showMinutes(start, end) {
    this.show(this.timeline.position(start), this.timeline.position(end));
  }

  showWhole() {
    this.show(0, this.timeline.length);
  }

  showDay(day) {
    this.showMinutes(plan.days[day], plan.days[day + 1]);
  }

  /** To the next day, or with -1 the one before. From the whole plan, to the first or the last. */
  stepDay(direction) {
    const { days } = this.timeline;
    const onward = direction > 0 ? days : [...days].reverse();
    const [now, whole] = [this.day, this.whole];
    this.showDay(onward.find((day) => whole || (day - now) * direction > 0) ?? onward.at(-1));
  }

  /** Zooms in by `factor`, around a point that lies `share` of the way across. */
  zoom(factor, share = 0.5) {
    const width = this.to - this.from;
    const wanted = Math.max(width / factor, CLOSEST);
    const from = this.from + (width - wanted) * share;
    this.show(from, from + wanted);
  }

  /** Moves on by `share` of the width. */
  pan(share) {
    const by = (this.to - this.from) * share;
    this.show(this.from + by, this.to + by);
  }

  select(surgery, cursor = null) {
    Object.assign(this, { selected: surgery, cursor });
    this.#changed("select");
  }

  /** Selects a surgery and brings `span` of it into sight: its operation, unless told. */
  reveal(surgery, cursor = null, span = operationOf(plan.surgeries[surgery])) {
    this.select(surgery, cursor);
    if (!span) return;
    const { start, end } = this.frame;
    if (span.end <= start || span.start >= end) {
      const width = this.to - this.from;
      const at = this.timeline.position(span.start);
      if (dayAt(start) === dayAt(end - 1)) this.showDay(dayAt(span.start));
      else this.show(at - width / 2, at + width / 2);
    }
    this.#scrollToSelected();
  }

  setMatches(matches) {
    this.matches = matches;
    this.#changed("search");
  }

  /** What lies at a point of the canvas: a minute, and perhaps a line, and a bar or a list. */
  at(x, y) {
    const { frame } = this;
    const found = { minute: x < frame.left ? null : frame.minute(x), onAxis: y < AXIS_HEIGHT };
    if (found.onAxis || y >= AXIS_HEIGHT + this.room) return found;
    const down = y - AXIS_HEIGHT + this.scroller.scrollTop;
    const line = this.lines[firstIndex(this.lines, ({ top, height }) => top + height > down)];
    if (!line?.row || found.minute === null) return { ...found, line };
    if (line.row.lists.length && down > line.top + line.height - STRIP - 4) {
      return {
        ...found,
        line,
        list: within(line.row.lists, found.minute, found.minute + 1).at(-1),
      };
    }
    const below = line.row.former.length && down > line.top + line.above + line.bar;
    const spans = below ? line.row.former : line.row.bars;
    const near = (pixels) => within(spans, frame.minute(x - pixels), frame.minute(x + pixels));
    return { ...found, line, bar: near(0.01).at(-1) ?? near(2)[0] };
  }

  #scrollToSelected() {
    const operation = operationOf(plan.surgeries[this.selected]);
    const shows = ({ row }) =>
      row && within(row.bars, operation.start, operation.end)
        .some((bar) => bar.surgery === this.selected && hasPatient(bar));
    this.cursor ??= operation && this.lines.find(shows);
    if (!this.cursor) return;
    const { top, height } = this.cursor;
    this.scroller.scrollTop = clamp(this.scroller.scrollTop, top + height - this.room, top);
  }

  #changed(what) {
    this.dispatchEvent(new Event(what));
    this.#repaint();
  }

  #repaint() {
    if (this.#waiting) return;
    this.#waiting = true;
    requestAnimationFrame(() => {
      this.#waiting = false;
      if (this.scroller.clientWidth) this.#paint();
    });
  }

  #paint() {
    const { frame, lines, selected, matches, room } = this;
    const { clientWidth, clientHeight, scrollTop } = this.scroller;
    const pen = new CanvasPen(this.canvas, clientWidth, clientHeight);
    const lit = selected === null ? matches : new Set([selected]);
    const tone = (surgery) => (!lit || lit.has(surgery) ? "plain" : "dimmed");
    const inSight = lines.slice(
      firstIndex(lines, ({ top, height }) => top + height > scrollTop),
      firstIndex(lines, ({ top }) => top >= scrollTop + room),
    );
    const shift = AXIS_HEIGHT - Math.round(scrollTop);
    paintRows(pen, frame, inSight, shift, { tone, aside: asideFor(this.view) });
    if (selected !== null) paintPath(pen, frame, lines, shift, selected);
    paintAxis(pen, frame);
    paintLane(pen, frame, AXIS_HEIGHT + room, selected);
  }
}
