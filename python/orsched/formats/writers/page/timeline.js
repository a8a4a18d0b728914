// Where a minute lies along the chart. A position is a minute, but for the folds: nights and
// weekends without surgery, each squeezed into a narrow band.

const FOLD_WIDTH = 30;

class Timeline {
  constructor(folds) {
    this.folds = folds;
    this.knots = [{ minute: plan.days[0], position: 0 }];
    for (const fold of folds) {
      this.#extend(fold.start);
      this.#extend(fold.end, FOLD_WIDTH);
    }
    this.#extend(plan.days.at(-1));
    this.length = this.knots.at(-1).position;
    /** The days that are not folded away whole. */
    this.days = [...plan.days.keys()].slice(0, -1).filter((day) => {
      const fold = this.foldAt(plan.days[day]);
      return !fold || fold.end < plan.days[day + 1];
    });
  }

  position(minute) {
    return this.#convert(minute, "minute", "position");
  }

  minute(position) {
    return this.#convert(position, "position", "minute");
  }

  foldAt(minute) {
    return within(this.folds, minute, minute + 1)[0];
  }

  #extend(minute, width) {
    const last = this.knots.at(-1);
    if (minute === last.minute) return;
    this.knots.push({ minute, position: last.position + (width ?? minute - last.minute) });
  }

  #convert(value, from, to) {
    const index = clamp(
      firstIndex(this.knots, (knot) => knot[from] > value),
      1,
      this.knots.length - 1,
    );
    const [a, b] = [this.knots[index - 1], this.knots[index]];
    return a[to] + ((value - a[from]) * (b[to] - a[to])) / (b[from] - a[from]);
  }
}

const PLAIN = new Timeline([]);
const FOLDED = new Timeline(plan.folds);

/** The positions `from`..`to` of a timeline, laid over the pixels `left`..`right`. */
class Frame {
  constructor(timeline, from, to, left, right) {
    Object.assign(this, { timeline, from, left, right });
    this.scale = (right - left) / (to - from);
    // Rounded, or a day's view could take in a sliver of the next.
    this.start = Math.round(timeline.minute(from));
    this.end = Math.round(timeline.minute(to));
  }

  x(minute) {
    const x = this.left + (this.timeline.position(minute) - this.from) * this.scale;
    return clamp(x, this.left, this.right);
  }

  minute(x) {
    return this.timeline.minute(this.from + (x - this.left) / this.scale);
  }
}
