// Draws the chart that pvops/charts/timeline.py lays out: days, turning to hours when zoomed in.
(() => {
  "use strict";
  const DAY = 86400;
  const HOURS_WITHIN = 15 * DAY;
  const language = document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang || undefined;
  const number = new Intl.NumberFormat(language, { maximumSignificantDigits: 3 });

  function columns({ first, seconds, measured, expected }) {
    // Each interval is drawn as a step from its start, so the last one needs a point at its end.
    const starts = [first];
    measured.forEach((_, at) => starts.push(starts[at] + seconds[at % seconds.length]));
    return [starts, [...expected, expected.at(-1)], [...measured, measured.at(-1)]];
  }

  function start(root) {
    const { timezone, steps, url, bounds, view: opening, data: carried } = JSON.parse(root.dataset.timeline);
    const find = (selector) => root.querySelector(selector);
    const [area, picker] = [find(".viz-plot"), find("select")];
    const tip = Object.assign(document.createElement("div"), { className: "viz-tip", hidden: true });
    const colour = (name, element = root) => getComputedStyle(element).getPropertyValue(name).trim();
    const dates = (options) => new Intl.DateTimeFormat(language, { timeZone: timezone, ...options });
    const formats = {
      hour: dates({ day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" }),
      day: dates({ dateStyle: "medium" }),
      month: dates({ month: "long", year: "numeric" }),
    };
    const spans = [...root.querySelectorAll("[data-start]")].map((element) => ({
      element,
      start: Number(element.dataset.start),
      end: Number(element.dataset.end ?? Infinity),
      component: element.dataset.component,
    }));
    const shortest = { hour: DAY, day: 7 * DAY, month: 90 * DAY }[steps.at(-1)];
    const fetched = new Map();
    let [view, step, turn] = [opening, steps[0], 0];

    const chosen = () => picker?.value ?? "";
    const relevant = () =>
      spans.filter(({ component }) => !chosen() || !component || `${component}/`.startsWith(`${chosen()}/`));

    async function load(wanted) {
      if (carried) return columns(carried[chosen()][wanted]);
      const query = new URLSearchParams({ component: chosen(), step: wanted });
      if (wanted === "hour") query.set("around", Math.round((view[0] + view[1]) / 2 / HOURS_WITHIN) * HOURS_WITHIN);
      const address = `${url}?${query}`;
      if (!fetched.has(address)) {
        const response = await fetch(address);
        if (!response.ok) throw new Error(response.statusText);
        fetched.set(address, columns(await response.json()));
      }
      return fetched.get(address);
    }

    async function show(from, to) {
      const length = Math.min(Math.max(to - from, shortest), bounds[1] - bounds[0]);
      const first = Math.min(Math.max((from + to - length) / 2, bounds[0]), bounds[1] - length);
      view = [first, first + length];
      const [mine, wanted] = [++turn, length <= HOURS_WITHIN ? steps.at(-1) : steps[0]];
      const data = await load(wanted).catch(() => null);
      if (mine !== turn) return;
      if (!data) {
        find("[data-range]").textContent = root.dataset.failed;
        return;
      }
      root.dataset.step = step = wanted;
      plot.batch(() => {
        plot.setData(data, false);
        plot.setScale("x", { min: view[0], max: view[1] });
      });
      find("[data-unit]").textContent = root.dataset[step];
      find("[data-range]").textContent = formats.day.formatRange((view[0] + 7200) * 1000, (view[1] - 7200) * 1000);
      for (const button of root.querySelectorAll("[data-days]")) {
        button.setAttribute("aria-pressed", Math.abs((button.dataset.days * DAY || bounds[1] - bounds[0]) - length) < DAY);
      }
    }

    function shade({ ctx, bbox }) {
      ctx.save();
      for (const { element, start, end } of relevant()) {
        if (end <= view[0] || start >= view[1]) continue;
        const [left, right] = [Math.max(start, view[0]), Math.min(end, view[1])].map((at) => plot.valToPos(at, "x", true));
        const width = Math.max(right - left, 2 * devicePixelRatio);
        // One that lasts for months is fainter, so that shorter ones still show within it.
        const slow = Math.min(end, bounds[1]) - start > 120 * DAY;
        ctx.fillStyle = colour("--tone", element);
        ctx.globalAlpha = slow ? 0.04 : 0.16;
        ctx.fillRect(left, bbox.top, width, bbox.height);
        ctx.globalAlpha = 1;
        ctx.fillRect(left, bbox.top - (slow ? 8 : 3) * devicePixelRatio, width, 3 * devicePixelRatio);
      }
      ctx.restore();
    }

    function point({ cursor, data, over }) {
      tip.hidden = cursor.left < 0 || data[0].length < 2;
      if (tip.hidden) return;
      const moment = plot.posToVal(cursor.left, "x");
      const at = Math.min(Math.max(data[0].findLastIndex((first) => first <= moment), 0), data[0].length - 2);
      const [first, last] = data[0].slice(at, at + 2);
      const amount = (value) => (value == null ? "–" : `${number.format(value)} kWh`);
      const lines = [
        formats[step].format((step === "hour" ? first : (first + last) / 2) * 1000),
        `${root.dataset.measured}: ${amount(data[2][at])}`,
        `${root.dataset.expected}: ${amount(data[1][at])}`,
        ...relevant().filter(({ start, end }) => start < last && end > first).map(({ element }) => element.textContent),
      ];
      tip.replaceChildren(...lines.map((textContent) => Object.assign(document.createElement("div"), { textContent })));
      const beside = cursor.left + (cursor.left > over.clientWidth / 2 ? -tip.offsetWidth - 12 : 12);
      tip.style.left = `${Math.max(beside, -40)}px`;
    }

    function ticks(_, moments, __, ___, gap) {
      const options =
        gap < DAY ? { weekday: "short", hour: "2-digit", minute: "2-digit" }
        : gap < 28 * DAY ? { day: "numeric", month: "short" }
        : gap < 365 * DAY ? { month: "short", year: "numeric" }
        : { year: "numeric" };
      return moments.map((moment) => dates(options).format(moment * 1000));
    }

    function zoomToSelection({ select: { left, width } }) {
      if (width > 4) show(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
      plot.setSelect({ width: 0, height: 0 }, false);
    }

    const size = () => ({ width: area.clientWidth, height: area.clientHeight });
    const axis = { stroke: () => colour("--viz-muted"), font: `12px ${colour("font-family")}`, ticks: { show: false } };
    const paths = uPlot.paths.stepped({ align: 1 });
    const line = (name) => ({ paths, points: { show: false }, stroke: () => colour(name), fill: () => colour(`${name}-fill`) });
    const plot = new uPlot(
      {
        ...size(),
        padding: [12, 30, 0, 0],
        tzDate: (moment) => uPlot.tzDate(new Date(moment * 1000), timezone),
        legend: { show: false },
        cursor: { y: false, points: { show: false }, drag: { setScale: false }, bind: { dblclick: () => () => show(...opening) } },
        scales: { y: { range: (_, __, highest) => [0, (highest || 1) * 1.05] } },
        axes: [
          { ...axis, grid: { show: false }, values: ticks, space: 76, size: 28 },
          { ...axis, grid: { stroke: () => colour("--viz-line"), width: 1 }, size: 44, values: (_, all) => all.map(number.format) },
        ],
        series: [{}, { ...line("--viz-expected"), width: 1 }, { ...line("--viz-measured"), width: 1 }],
        hooks: { drawAxes: [shade], setCursor: [point], setSelect: [zoomToSelection] },
      },
      [[], [], []],
      area,
    );
    plot.over.append(tip);

    root.addEventListener("click", ({ target: { dataset } }) => {
      const [from, to] = view;
      const half = (to - from) / 2;
      const moves = { earlier: [-half, -half], later: [half, half], in: [half / 2, -half / 2], out: [-half, half] };
      if (dataset.move) show(from + moves[dataset.move][0], to + moves[dataset.move][1]);
      else if (dataset.days) show(...(dataset.days > 0 ? [to - dataset.days * DAY, to] : bounds));
    });
    picker?.addEventListener("change", () => show(...view));
    new ResizeObserver(() => plot.setSize(size())).observe(area);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot.redraw());
    show(...view);
  }

  document.querySelectorAll("[data-timeline]").forEach(start);
})();
