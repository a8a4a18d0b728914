// What each kind of time looks like. Kinds differ in shape and darkness; colour only repeats the
// specialty, which is also written out.

const CLOSED = "#dfe3e8";
const MARKS = {
  late: { sign: "!", name: "Late", colour: "#b3141c" },
  broken: { sign: "×", name: "Breaks a rule", colour: "#b3141c" },
  added: { sign: "+", name: "Added", colour: INK },
  moved: { sign: "→", name: "Moved", colour: INK },
};
const MARK_SIZE = 13;

function lightened(colour, share) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(value + (255 - value) * share))})`;
}

function shades(hue) {
  const [light, pale] = [lightened(hue, 0.72), lightened(hue, 0.9)];
  const faint = lightened(hue, 0.62);
  return {
    plain: { solid: hue, light, line: hue, onSolid: PAPER, onLight: INK },
    dimmed: {
      solid: lightened(hue, 0.76),
      light: pale,
      line: faint,
      onSolid: MUTED,
      onLight: MUTED,
    },
    // Dark bars waste ink, and white letters do not survive a photocopier.
    printed: { solid: faint, light: pale, line: hue, edge: INK, onSolid: INK, onLight: INK },
  };
}

const NEUTRAL = shades("#3f5366");
const SHADES = new Map(plan.specialties.map(([name, hue]) => [name, shades(hue)]));
const shadesOf = (surgery) => SHADES.get(surgery.specialty) ?? NEUTRAL;

function marksOf({ late, breaks, change }) {
  return [late && MARKS.late, breaks && MARKS.broken, MARKS[change]].filter(Boolean);
}

function outline(pen, x, y, width, height, colour, style) {
  const [left, top, right, bottom] = [x + 0.5, y + 0.5, x + width - 0.5, y + height - 0.5];
  const sides = [[left, top, right, top], [right, top, right, bottom], [
    left,
    bottom,
    right,
    bottom,
  ], [left, top, left, bottom]];
  pen.lines(sides, colour, style);
}

function edged(pen, x, y, width, height, fill, edge) {
  pen.box(x, y, width, height, edge);
  if (width > 2) pen.box(x + 1, y + 1, width - 2, height - 2, fill);
}

const SHAPES = {
  operation(pen, x, y, width, height, shade) {
    if (shade.edge && width > 3) edged(pen, x, y, width, height, shade.solid, shade.edge);
    else pen.box(x, y, width > 3 ? width - 1 : width, height, shade.solid);
  },
  step(pen, x, y, width, height, shade) {
    edged(pen, x, y, width, height, shade.light, shade.line);
  },
  waiting(pen, x, y, width, height, shade) {
    const dots = [];
    for (let at = y + 2; at < y + height; at += 4) dots.push([x, at, x + width, at]);
    pen.lines(dots, shade.line, { width: 2, dash: [2, 2] });
  },
  cleaning(pen, x, y, width, height, shade) {
    if (width < 4) return pen.box(x, y, width, height, shade.light);
    const stripes = [];
    for (let along = 3; along < width + height; along += 5) {
      const [down, across] = [Math.min(along, height), Math.min(along, width)];
      stripes.push([x + along - down, y + down, x + across, y + along - across]);
    }
    pen.lines(stripes, shade.line);
  },
  held(pen, x, y, width, height, shade) {
    pen.box(x, y + height / 2 - 1.5, width, 3, shade.line);
  },
  closed(pen, x, y, width, height) {
    pen.box(x, y, width, height, CLOSED);
  },
  block(pen, x, y, width, height) {
    edged(pen, x, y, width, height, "#fdf8e7", "#b9a35c");
  },
  moved(pen, x, y, width, height, shade) {
    outline(pen, x, y, Math.max(width, 3), height, shade.onLight, { dash: [3, 2] });
  },
  dropped(pen, x, y, width, height, shade) {
    outline(pen, x, y, Math.max(width, 3), height, shade.onLight);
    const right = x + Math.min(width, height);
    pen.lines([[x, y, right, y + height], [x, y + height, right, y]], shade.onLight);
  },
  fold(pen, x, y, width, height) {
    const [middle, bottom] = [x + width / 2, y + height];
    pen.lines([[middle - 4, bottom, middle, y], [middle, bottom, middle + 4, y]], MUTED);
  },
};

function paintMark(pen, mark, x, y) {
  edged(pen, x, y, MARK_SIZE, MARK_SIZE, mark.colour, PAPER);
  pen.text(mark.sign, x + MARK_SIZE / 2, y + MARK_SIZE / 2 + 0.5, {
    bold: true,
    colour: PAPER,
    centred: true,
  });
}
