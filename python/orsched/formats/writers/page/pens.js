// Two pens with the same strokes: a canvas for speed on screen, SVG for sharp print.

const INK = "#17212b";
const MUTED = "#52606d";
const RULE = "#d5dbe1";
const PAPER = "#ffffff";
const FAMILY = 'system-ui, "Segoe UI", Helvetica, Arial, sans-serif';

const font = ({ size = 11, bold = false }) => `${bold ? 600 : 400} ${size}px ${FAMILY}`;
const ruler = document.createElement("canvas").getContext("2d");
const measured = new Map();

function textWidth(text, style) {
  const key = `${style.size} ${style.bold} ${text}`;
  if (!measured.has(key)) {
    ruler.font = font(style);
    measured.set(key, ruler.measureText(text).width);
  }
  return measured.get(key);
}

/** `text`, cut short to fit `width`; nothing if too little of it would be left. */
function fitted(text, width, style, { keepEnd = false } = {}) {
  const full = textWidth(text, style);
  if (full <= width) return text;
  const letters = [...text];
  for (let count = Math.floor((letters.length * width) / full); count >= 3; count--) {
    const cut = keepEnd
      ? `…${letters.slice(-count).join("")}`
      : `${letters.slice(0, count).join("").trimEnd()}…`;
    if (textWidth(cut, style) <= width) return cut;
  }
  return "";
}

class CanvasPen {
  constructor(canvas, width, height) {
    const ratio = window.devicePixelRatio;
    const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    }
    this.context = canvas.getContext("2d", { alpha: false });
    this.context.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.context.textBaseline = "middle";
    this.box(0, 0, width, height, PAPER);
  }

  box(x, y, width, height, colour) {
    this.context.fillStyle = colour;
    this.context.fillRect(x, y, width, height);
  }

  /** Straight lines, each `[x0, y0, x1, y1]`. */
  lines(lines, colour, { width = 1, dash = [] } = {}) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash(dash);
    context.beginPath();
    for (const [x0, y0, x1, y1] of lines) {
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
    }
    context.stroke();
  }

  text(text, x, y, style) {
    const { context } = this;
    // Setting a font is slow, even to the one that is set.
    if (this.font !== font(style)) context.font = this.font = font(style);
    context.fillStyle = style.colour ?? INK;
    context.textAlign = style.centred ? "center" : "left";
    if (!style.upright) return context.fillText(text, x, y);
    context.save();
    context.transform(0, -1, 1, 0, x, y);
    context.fillText(text, 0, 0);
    context.restore();
  }
}

class SvgPen {
  constructor(width, height) {
    const viewBox = `0 0 ${width} ${height}`;
    this.svg = svgElement("svg", {
      width,
      height,
      viewBox,
      "font-family": FAMILY,
      "aria-hidden": true,
    });
  }

  box(x, y, width, height, fill) {
    this.svg.append(svgElement("rect", { x, y, width, height, fill }));
  }

  lines(lines, stroke, { width = 1, dash = [] } = {}) {
    const d = lines.map(([x0, y0, x1, y1]) => `M${x0} ${y0}L${x1} ${y1}`).join("");
    const dashes = dash.join(" ") || "none";
    this.svg.append(
      svgElement("path", { d, stroke, "stroke-width": width, "stroke-dasharray": dashes }),
    );
  }

  text(text, x, y, { size = 11, bold, colour = INK, centred, upright }) {
    const attributes = {
      transform: `translate(${x} ${y}) rotate(${upright ? -90 : 0})`,
      fill: colour,
      "font-size": size,
      "font-weight": bold ? 600 : 400,
      "text-anchor": centred ? "middle" : "start",
      "dominant-baseline": "central",
    };
    this.svg.append(svgElement("text", attributes, text));
  }
}
