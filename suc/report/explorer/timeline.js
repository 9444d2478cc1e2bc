// The linked charts. Each draws only the hours in view, in as many periods as can be told apart.

const MARGIN = { l: 56, r: 12, t: 6, b: 22 }, MOST_PERIODS = 400;
const STEPS = [1, 2, 3, 6, 12, 24, 48, 168, 672];

function periodsOf({ from, to }) {
  const step = STEPS.find((hours) => (to - from) / hours <= MOST_PERIODS) ?? STEPS.at(-1);
  const first = Math.floor(from / step) * step;
  return { first, step, count: Math.ceil((to - first) / step) };
}

class Chart {
  // `runs` are those that it draws. With several, it draws one series of each.
  constructor(title, runs, state, actions) {
    Object.assign(this, { title, runs, state, actions, hidden: new Set() });
    this.head = element("div", { className: "head" });
    this.legend = element("div", { className: "legend" });
    this.canvas = element("div");
    this.mark = element("div", { className: "mark" });
    this.cursor = element("div", { className: "cursor", hidden: true });
    const frame = element("div", { className: "frame" }, this.canvas, this.mark, this.cursor);
    this.node = element("div", { className: "chart" }, this.head, this.legend, frame);
    this.node.dataset.title = title;
    frame.onpointermove = (event) => actions.point(this.hourUnder(event));
    frame.onpointerleave = () => actions.point(null);
    frame.onpointerdown = (down) => {
      const released = (up) => Math.abs(up.clientX - down.clientX) < 4 && actions.pickNear(this.hourUnder(up));
      if (!down.button && this.hourUnder(down) !== null) addEventListener("pointerup", released, { once: true });
    };
  }

  hourUnder(event) {
    const { left, width } = this.canvas.getBoundingClientRect(), { from, to } = this.state;
    const share = (event.clientX - left - MARGIN.l) / (width - MARGIN.l - MARGIN.r);
    return share >= 0 && share < 1 ? Math.floor(from + share * (to - from)) : null;
  }

  // Offers a choice that outlives the chart, and returns what is chosen.
  choice(key, label, all) {
    const { choices } = this.state, names = [...new Set(all)];
    const chosen = names.includes(choices.get(key)) ? choices.get(key) : names[0];
    const choose = (name) => this.actions.choose(key, name);
    this.head.append(names.length > 1 ? chooser(label, names, chosen, choose) : element("span", {}, chosen));
    return chosen;
  }

  async prepare() {
    const viewsOf = (run) => run.charts.find((chart) => chart.title === this.title)?.views ?? [];
    this.head.replaceChildren(element("h3", {}, this.title));
    if (this.runs.length < this.state.runs.length) this.head.append(element("b", {}, this.runs[0].name));
    const name = this.choice(this.title, this.title, this.runs.flatMap(viewsOf).map((view) => view.name));
    const views = this.runs.map((run) => viewsOf(run).find((view) => view.name === name));
    this.view = views.find((view) => view);
    const compared = this.runs.length > 1, names = views.flatMap((view) => view?.series.map((one) => one.name) ?? []);
    const only = compared && this.choice(`${this.title}/${name}`, "Series", names);
    this.head.append(element("span", { className: "units" }, [this.view.units, this.view.note].filter(Boolean).join("; ")));
    this.canvas.style.height = `${this.view.stacked ? 250 : 135}px`;
    this.series = [];
    for (const [at, run] of this.runs.entries()) {
      const columns = views[at] ? await columnsOf(run, views[at].data) : [];
      columns.forEach((column, place) => {
        const own = { ...views[at].series[place], run, column };
        if (!compared) this.series.push(own);
        else if (own.name === only) this.series.push({ ...own, name: run.name, colour: run.colour });
      });
    }
    this.legend.replaceChildren(...this.series.map((one) => this.entry(one)));
  }

  entry(one) {
    one.readout = element("output");
    const button = element("button", { type: "button", ariaPressed: String(!this.hidden.has(one.name)) });
    button.append(swatch(one.colour, one.stack ? "area" : "line"), one.name, one.readout);
    button.onclick = () => {
      if (!this.hidden.delete(one.name)) this.hidden.add(one.name);
      button.ariaPressed = String(!this.hidden.has(one.name));
      this.actions.later(() => this.draw());
    };
    return button;
  }

  async draw() {
    const { first, step, count } = periodsOf(this.state), { factor, worst, bound, floor, stacked } = this.view;
    const shown = this.series.filter((one) => !this.hidden.has(one.name));
    for (const one of this.series) one.periods = byPeriod(one.run, one.column, first, step, count);
    const finite = shown.flatMap((one) => one.periods.max.filter(Number.isFinite));
    const ceiling = 1.1 * finite.reduce((most, value) => Math.max(most, value), bound || 1);
    const trace = (values, look) => {
      const y = values.map((value) => factor * Math.max(floor ?? -Infinity, value === Infinity ? ceiling : value));
      y.push(NaN);
      for (let at = count; at > 0; at--) if (Number.isNaN(y[at])) y[at] = y[at - 1]; // The last period needs an end.
      return { x0: isoOf(first), dx: step * HOUR_MS, y, mode: "lines", ...look, line: { shape: "hv", ...look.line } };
    };
    const bands = step > 1 && !worst && !stacked && shown.length <= 3 ? shown : [];
    const traces = [
      ...bands.flatMap(({ periods, colour }) => [
        trace(periods.min, { line: { width: 0 } }),
        trace(periods.max, { line: { width: 0 }, fill: "tonexty", fillcolor: `${colour}30` }),
      ]),
      ...shown.map(({ periods, colour, stack, hatch }) => {
        if (!stack) return trace(periods[worst ?? "mean"], { line: { color: colour, width: 1.4 } });
        const fillpattern = { shape: hatch?.[0] ?? "", bgcolor: colour, fgcolor: "#808080", size: 5, solidity: 0.12 };
        return trace(periods.mean, { stackgroup: stack, fillcolor: colour, fillpattern, line: { width: 0 } });
      }),
    ];
    const fresh = !this.canvas.on;
    await plot(this.canvas, traces, {
      width: this.node.clientWidth,
      height: parseInt(this.canvas.style.height),
      margin: MARGIN,
      xaxis: { type: "date", range: [isoOf(this.state.from), isoOf(this.state.to)], tickformatstops: TICKS },
      yaxis: { rangemode: "tozero" },
      shapes: bound === undefined ? [] : [levelLine(bound * factor)],
    });
    if (fresh) {
      this.canvas.on("plotly_relayout", (change) => {
        const [from, to] = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
        if (from && to) this.actions.zoom(Math.floor(hourOf(from)), Math.ceil(hourOf(to)));
      });
    }
    this.point(null);
  }

  // Marks the picked hour, and puts in the legend the period under the pointer or else the picked hour.
  point(hour) {
    const { from, to, picked } = this.state, { first, step } = periodsOf(this.state);
    const cover = (node, start, hours) => {
      const inner = `(100% - ${MARGIN.l + MARGIN.r}px)`, [begin, end] = [Math.max(start, from), Math.min(start + hours, to)];
      node.hidden = start === null || begin >= end;
      node.style.left = `calc(${MARGIN.l}px + ${inner} * ${(begin - from) / (to - from)})`;
      node.style.width = `calc(${inner} * ${(end - begin) / (to - from)})`;
    };
    const period = Math.floor((hour - first) / step);
    cover(this.mark, picked, 1);
    cover(this.cursor, hour === null ? null : first + period * step, step);
    for (const { run, column, periods, readout } of this.series ?? []) {
      const value = hour === null ? column[run.rowOf.get(picked)] : periods?.[this.view.worst ?? "mean"][period];
      readout.textContent = figure((value ?? NaN) * this.view.factor);
    }
  }
}

const TICKS = [
  { dtickrange: [null, 23 * HOUR_MS], value: "%-d %b %H:%M" },
  { dtickrange: [23 * HOUR_MS, 27 * 24 * HOUR_MS], value: "%-d %b" },
  { dtickrange: [27 * 24 * HOUR_MS, null], value: "%b %Y" },
];

// Stacks cannot be laid over each other, so each run has its own.
function chartsOf(state, actions) {
  const all = state.runs.flatMap((run) => run.charts.map((chart, at) => ({ ...chart, at: at / (run.charts.length - 1) })));
  const charts = new Map(all.sort((one, other) => one.at - other.at).map((chart) => [chart.title, chart]));
  return [...charts.values()].flatMap(({ title, views }) => {
    const groups = views[0].stacked ? state.runs.map((run) => [run]) : [state.runs];
    return groups.map((runs) => new Chart(title, runs, state, actions));
  });
}
