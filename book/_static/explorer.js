// The explorer page. fmm_book/papers/skill/explorer.py writes its markup and its data, with people in thousands.
(() => {
  "use strict";

  const LEVELS = [95, 80, 50];
  const SIDES = [1, -1]; // women to the right and men to the left, as in the book's other pyramids

  // Each indicator's title, and the unit and the factor with which it is shown. Events have neither: they count people.
  const INDICATORS = {
    "life-expectancy female": ["Women’s life expectancy", "Years at birth", 1],
    "life-expectancy male": ["Men’s life expectancy", "Years at birth", 1],
    "total-fertility female": ["Total fertility", "Births per woman", 1],
    "births total": ["Births"],
    "deaths total": ["Deaths"],
    "net-migration total": ["Net migration"],
    "median-age total": ["Median age", "Years", 1],
    "share-65 total": ["Aged 65 and over", "Per cent", 100],
    "old-age-dependency total": ["Old-age dependency", "Per 100 aged 15–64", 100],
  };

  const [THREE, FOUR] = [3, 4].map((digits) => new Intl.NumberFormat("en-GB", { maximumSignificantDigits: digits }));

  const words = (thousands) => {
    if (thousands < 1) return "under 1,000"; // "168 to 127 million" would read as 168 million
    const [size, unit] = thousands >= 1e6 ? [1e6, " billion"] : thousands >= 1e3 ? [1e3, " million"] : [1e-3, ""];
    return THREE.format(thousands / size) + unit;
  };

  const persons = (thousands) => THREE.format(Math.round(1000 * thousands));

  const entries = (byYear) => Object.entries(byYear).map(([year, value]) => [Number(year), value]);

  const path = (points) => "M" + points.map((point) => point.map((v) => v.toFixed(1))).join("L");

  // Round ticks that span `least` to `most`, and the unit of people in which their labels are short.
  function axis(most, count, least = 0) {
    const power = 10 ** Math.floor(Math.log10((most - least) / count));
    const step = [1, 2, 2.5, 5, 10, 20].map((m) => m * power).find((s) => s * count >= most - least);
    const first = Math.floor(least / step);
    const ticks = Array.from({ length: Math.ceil(most / step) - first + 1 }, (_, i) => (first + i) * step);
    const [size, unit] = Math.max(most, -least) >= 2000 ? [1000, "Millions"] : [1, "Thousands"];
    const label = (value) => FOUR.format(value / size).replace("-", "−");
    return { ticks, end: ticks.at(-1), unit, label };
  }

  // Empties a chart, and returns its width and a function that adds a shape to it.
  function canvas(svg, height, description) {
    const width = svg.getBoundingClientRect().width || 600;
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.setAttribute("height", height);
    svg.setAttribute("aria-label", description);
    const add = (tag, kind, attributes, text = "") => {
      const shape = document.createElementNS(svg.namespaceURI, tag);
      for (const pair of Object.entries({ class: kind, ...attributes })) shape.setAttribute(...pair);
      shape.textContent = text;
      return svg.appendChild(shape);
    };
    return [width, add];
  }

  function drawPyramid(svg, country, year) {
    const { ages, observed, forecast, un } = country;
    const [row, top, gutter] = [15, 22, 24];
    const bottom = top + row * ages.length;
    const what = year in observed ? "Observed" : "Forecast";
    const [width, add] = canvas(svg, bottom + 40, `${what} population of ${country.name} by age and sex, ${year}`);
    // The scale holds still from year to year, unless an interval needs more room.
    const sizes = [
      ...Object.values({ ...observed, ...un }).map((one) => one.groups),
      ...Object.values(forecast).map((sexes) => sexes.map((ends) => ends[1])),
      forecast[year] ?? [],
    ];
    const scale = axis(Math.max(...sizes.flat(3)), width < 500 ? 3 : 5);
    const x = (side, value) => width / 2 + side * (gutter + (value / scale.end) * (width / 2 - gutter - 18));
    const y = (group) => bottom - row * group;

    SIDES.forEach((side, sex) => {
      for (const tick of scale.ticks) {
        add("path", "grid", { d: path([[x(side, tick), top], [x(side, tick), bottom]]) });
        add("text", "middle", { x: x(side, tick), y: bottom + 16 }, scale.label(tick));
      }
      add("text", "middle strong", { x: x(side, scale.end / 2), y: 14 }, ["Women", "Men"][sex]);
      const [lower, center, upper] = forecast[year]?.[sex] ?? [null, observed[year].groups[sex], null];
      center.forEach((value, group) => {
        const [left, right] = [x(side, 0), x(side, value)].sort((a, b) => a - b);
        const bar = add("rect", lower ? "forecast" : "observed", { x: left, y: y(group + 1) + 1, width: right - left, height: row - 2 });
        const range = lower ? ` (${persons(lower[group])} to ${persons(upper[group])})` : "";
        const title = bar.appendChild(document.createElementNS(svg.namespaceURI, "title"));
        title.textContent = `${ageLabel(ages, group)}: ${persons(value)}${range}`;
        if (lower) add("path", "whisker", { d: path([lower, upper].map((end) => [x(side, end[group]), y(group + 0.5)])) });
      });
      const outline = un[year]?.groups[sex].flatMap((value, group) => [group, group + 1].map((edge) => [x(side, value), y(edge)]));
      if (outline) add("path", "un", { d: path(outline) });
    });
    ages.forEach((_, group) => add("text", "middle small", { x: width / 2, y: y(group) - 4 }, ageLabel(ages, group)));
    add("text", "middle", { x: width / 2, y: 14 }, "Age");
    add("text", "middle", { x: width / 2, y: bottom + 35 }, `${scale.unit} of persons`);
  }

  const ageLabel = (ages, group) => (group + 1 < ages.length ? `${ages[group]}–${ages[group + 1] - 1}` : `${ages[group]}+`);

  function drawTotal(svg, country, year) {
    const [observed, totals, un] = [country.observed, country.totals, country.un].map(entries);
    const [first, [base, { total: start }], last] = [observed[0][0], observed.at(-1), totals.at(-1)[0]];
    const [top, bottom, left] = [28, 260, 44];
    const [width, add] = canvas(svg, bottom + 24, `Total population of ${country.name}, observed to ${base} and forecast to ${last}`);
    const sizes = [...observed, ...un].map(([, one]) => one.total).concat(totals.map(([, one]) => one.upper_95));
    const scale = axis(Math.max(...sizes), 5);
    const x = (when) => left + ((when - first) / (last - first)) * (width - left - 18);
    const y = (value) => bottom - (value / scale.end) * (bottom - top);
    const line = (series, key) => [[x(base), y(start)], ...series.map(([when, one]) => [x(when), y(one[key])])];

    for (const tick of scale.ticks) {
      add("path", "grid", { d: path([[left, y(tick)], [x(last), y(tick)]]) });
      add("text", "end", { x: left - 8, y: y(tick) + 4 }, scale.label(tick));
    }
    for (let when = first; when <= last; when += width < 500 ? 30 : 20) add("text", "middle", { x: x(when), y: bottom + 18 }, when);
    add("text", "", { x: 0, y: 12 }, `${scale.unit} of persons`);
    add("rect", "chosen", { x: x(year) - 5, y: top, width: 10, height: bottom - top });
    add("path", "window", { d: path([[x(base), top - 12], [x(base), bottom]]) });
    add("text", "", { x: x(base) + 5, y: top - 6 }, "Forecast →");
    for (const level of LEVELS) {
      add("path", "band", { d: path([...line(totals, `upper_${level}`), ...line(totals, `lower_${level}`).reverse()]) + "Z" });
    }
    add("path", "center", { d: path(line(totals, "center")) });
    add("path", "un", { d: path(line(un, "total")) });
    for (const [when, one] of observed) add("circle", "observed", { cx: x(when), cy: y(one.total), r: 3.5 });
  }

  function drawIndicator(svg, country, name, year) {
    const [title, unit, factor] = INDICATORS[name];
    const { observed, forecast } = country.indicators[name];
    const values = [...observed, ...forecast].flatMap((row) => row.slice(1).map((value) => value * (factor ?? 1)));
    const now = forecast.find((row) => row[0] === year)?.[2] ?? observed.find((row) => row[0] === year)?.[1];
    const reading = now === undefined ? "" : `${(factor ? THREE.format(now * factor) : persons(now)).replace("-", "−")} in ${year}`;
    const [top, bottom, left] = [46, 150, 38];
    const [width, add] = canvas(svg, bottom + 24, `${title} in ${country.name}, observed and forecast${reading && `: ${reading}`}`);
    const [first, last] = [Number(Object.keys(country.observed)[0]), forecast.at(-1)[0]];
    const scale = axis(Math.max(...values), 4, Math.min(...values));
    const x = (when) => left + ((when - first) / (last - first)) * (width - left - 16);
    const height = (value) => bottom - ((value - scale.ticks[0]) / (scale.end - scale.ticks[0])) * (bottom - top);
    const point = (row, column) => [x(row[0]), height(row[column] * (factor ?? 1))];

    add("text", "strong", { x: 0, y: 14 }, title);
    add("text", "small", { x: 0, y: 31 }, unit ?? `${scale.unit} a year`);
    add("text", "small end", { x: width - 4, y: 31 }, reading);
    for (const tick of scale.ticks) {
      add("path", "grid", { d: path([[left, height(tick)], [x(last), height(tick)]]) });
      add("text", "small end", { x: left - 6, y: height(tick) + 4 }, scale.label(tick));
    }
    for (let when = first; when <= last; when += 40) add("text", "small middle", { x: x(when), y: bottom + 17 }, when);
    add("rect", "chosen", { x: x(year) - 3, y: top, width: 6, height: bottom - top });
    const line = (column) => forecast.map((row) => point(row, column));
    add("path", "band", { d: path([...line(3), ...line(1).reverse()]) + "Z" });
    add("path", "center", { d: path(line(2)) });
    for (const [cx, cy] of observed.map((row) => point(row, 1))) add("circle", "observed", { cx, cy, r: 2.2 });
  }

  // The files have the columns of fmm forecast's indicators.csv and population.csv, with people in persons.
  function offerFiles(part, code, { ages, totals, forecast, indicators }) {
    const people = (thousands) => Math.round(1000 * thousands);
    const files = {
      indicators: [
        "country,year,indicator,sex,lower,center,upper",
        ...entries(totals).map(([year, one]) => [code, year, "population", "total", ...[one.lower_95, one.center, one.upper_95].map(people)]),
        ...Object.entries(indicators).flatMap(([name, series]) =>
          series.forecast.map(([year, ...ends]) => [code, year, ...name.split(" "), ...(INDICATORS[name][1] ? ends : ends.map(people))]),
        ),
      ],
      population: [
        "country,year,sex,age,width,lower,center,upper",
        ...entries(forecast).flatMap(([year, sexes]) =>
          sexes.flatMap((ends, sex) =>
            ages.map((age, group) => [code, year, ["female", "male"][sex], age, ages[group + 1] - age || "", ...ends.map((end) => people(end[group]))]),
          ),
        ),
      ],
    };
    for (const [name, rows] of Object.entries(files)) {
      const href = "data:text/csv;charset=utf-8," + encodeURIComponent(rows.join("\n") + "\n");
      Object.assign(part(`${name}-file`), { href, download: `${code}-${name}.csv` });
    }
  }

  function sentence({ name, observed, totals, un }, year) {
    if (year in observed) return `${name} in ${year}: ${words(observed[year].total)} people, by the UN’s estimate.`;
    const { center, lower_95, upper_95 } = totals[year];
    return (
      `${name} in ${year}: a forecast of ${words(center)} people (95 % interval: ` +
      `${words(lower_95)} to ${words(upper_95)}). The UN projects ${words(un[year].total)}.`
    );
  }

  function fillTable(table, { name, observed, totals, un }) {
    const [size, unit] = Object.values(observed).at(-1).total >= 1e4 ? [1000, "millions"] : [1, "thousands"];
    table.replaceChildren();
    table.createCaption().textContent = `${name}, in ${unit}, with the ends of the 95 % interval`;
    const head = table.createTHead().insertRow();
    for (const text of ["Year", "Observed", "Lower", "Forecast", "Upper", "UN"]) {
      Object.assign(head.appendChild(document.createElement("th")), { textContent: text, scope: "col" });
    }
    const body = table.createTBody();
    const places = size > 1 && Object.values(observed).at(-1).total < 5e5 ? 1 : 0;
    const fixed = new Intl.NumberFormat("en-GB", { minimumFractionDigits: places, maximumFractionDigits: places });
    for (const year of Object.keys({ ...observed, ...totals })) {
      const { lower_95, center, upper_95 } = totals[year] ?? {};
      const values = [observed[year]?.total, lower_95, center, upper_95, un[year]?.total];
      const cells = values.map((value) => (value === undefined ? "–" : fixed.format(value / size)));
      const row = body.insertRow();
      for (const text of [year, ...cells]) row.insertCell().textContent = text;
    }
  }

  function start(root) {
    root.dataset.started = "yes";
    const countries = JSON.parse(root.querySelector("script").textContent);
    const [select, slider] = [root.querySelector("select"), root.querySelector("input")];
    const part = (name) => root.querySelector(`[data-part="${name}"]`);
    const years = Object.keys({ ...countries[select.value].observed, ...countries[select.value].forecast });
    Object.assign(slider, { min: years[0], max: years.at(-1), step: years[1] - years[0] });
    slider.value = years.at(-3);
    const charts = Object.keys(INDICATORS).map((name) => [name, part("indicators").appendChild(part("total").cloneNode())]);
    for (const [name, svg] of charts) svg.dataset.part = name;

    function draw() {
      const [country, year] = [countries[select.value], Number(slider.value)];
      const label = `${year}, ${year in country.observed ? "observed" : "forecast"}`;
      slider.setAttribute("aria-valuetext", label);
      part("year").textContent = label;
      part("status").textContent = sentence(country, year);
      part("pyramid-note").textContent = `in ${year}`;
      drawPyramid(part("pyramid"), country, year);
      drawTotal(part("total"), country, year);
      for (const [name, svg] of charts) drawIndicator(svg, country, name, year);
      fillTable(part("table"), country);
      offerFiles(part, select.value, country);
    }

    let drawnAt = null;
    root.addEventListener("input", draw);
    new ResizeObserver(() => {
      if (root.clientWidth !== drawnAt) requestAnimationFrame(draw);
      drawnAt = root.clientWidth;
    }).observe(root);
    draw();
  }

  const startAll = () => document.querySelectorAll(".fmm-explorer:not([data-started])").forEach(start);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", startAll);
  else startAll();
})();
