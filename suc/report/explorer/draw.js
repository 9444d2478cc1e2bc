// What the timeline and the hour share. A user's text goes into text nodes alone, and never into Plotly, which reads markup.

const HOUR_MS = 3600000, INK = "#1a1a1a";
const explorer = document.getElementById("explorer");
const COLOURS = explorer.dataset.colours.split(" ");
const part = (name) => document.getElementById(`explorer-${name}`);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child));
  return node;
}

function chooser(label, names, chosen, choose) {
  const options = names.map((name) => element("option", { value: name, selected: name === chosen }, name));
  return element("select", { ariaLabel: label, onchange: (event) => choose(event.target.value) }, ...options);
}

function swatch(colour, shape = "line") {
  const node = element("i", { className: `swatch ${shape}` });
  node.style.backgroundColor = colour;
  return node;
}

function table(header, rows) {
  const cell = (tag, content) => (content instanceof HTMLTableCellElement ? content : element(tag, {}, content));
  const line = (cells) => element("tr", {}, ...cells.map((content, at) => cell(at ? "td" : "th", content)));
  const head = element("tr", {}, ...header.map((name) => element("th", { scope: "col" }, name)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows.map(line)));
}

const SIGNIFICANT = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 4 });

function figure(value) {
  if (Number.isFinite(value)) return SIGNIFICANT.format(value + 0).replace("-", "−");
  return Number.isNaN(value) ? "n/a" : value < 0 ? "−infinite" : "infinite";
}

const isoOf = (hour) => new Date(hour * HOUR_MS).toISOString().slice(0, 16);
const stampOf = (hour) => isoOf(hour).replace("T", " ");

// Reads a date in ISO 8601, with or without a time; anything else is NaN.
function hourOf(text) {
  const [, day, hour = 0, minute = 0] = /^(\d{4}-\d\d-\d\d)(?:[ T]+(\d\d?)(?::(\d\d)[\d:.]*)?)?$/.exec(text.trim()) ?? [];
  return Date.parse(day) / HOUR_MS + Number(hour) + minute / 60;
}

function levelLine(y) {
  return { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: INK, width: 1, dash: "dash" } };
}

function plot(node, traces, { xaxis, yaxis, ...layout }) {
  const axis = { gridcolor: "#ececec", zerolinecolor: "#bbb", automargin: false, ticklabelstandoff: 4 };
  return Plotly.react(
    node,
    traces,
    {
      font: { family: "system-ui, sans-serif", size: 11, color: "#595959" },
      showlegend: false,
      hovermode: false,
      xaxis: { ...axis, ...xaxis },
      yaxis: { ...axis, fixedrange: true, nticks: 5, exponentformat: "none", separatethousands: true, ...yaxis },
      ...layout,
    },
    { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false },
  );
}
