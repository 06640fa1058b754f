"use strict";
const PAGE_SIZE = 100;
const data = JSON.parse(document.getElementById("data").textContent);
const rows = data.rows.map((values, rank) => ({ rank, ...Object.fromEntries(data.fields.map((f, i) => [f, values[i]])) }));
const byId = id => document.getElementById(id);
const view = { sort: "rank", direction: 1, page: 0 };

// Decisions are kept in the browser, so that they survive a visit to a series page.
const storageKey = `seasdiag:${data.run}`;
const decisions = new Map(rows.filter(row => row.decision).map(row => [row.name, [row.decision, row.reason]]));
try {
  for (const [name, entry] of JSON.parse(localStorage.getItem(storageKey) ?? "[]")) decisions.set(name, entry);
} catch {
  byId("message").textContent = "This browser keeps nothing: download your decisions before you leave the page.";
}

function decide(name, entry) {
  decisions.set(name, entry);
  try {
    localStorage.setItem(storageKey, JSON.stringify([...decisions]));
  } catch {
    byId("message").textContent = "This browser keeps nothing: download your decisions before you leave the page.";
  }
}

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function profile(row) {
  const holder = element("td");
  if (!row.profile) return holder;
  const width = 84 / row.profile.length;
  const bars = row.profile.map((height, i) => `M${(i + 0.5) * width} 12v${-height * 0.11}`).join("");
  const colour = row.outcome === "seasonal" ? "#1565a8" : "#aab3bc";
  holder.innerHTML = `<svg viewBox="0 0 84 24" aria-hidden="true"><path d="M0 12H84" stroke="#dde2e7"/>
    <path d="${bars}" stroke="${colour}" stroke-width="${width * 0.7}"/></svg>`;
  return holder;
}

function decisionCell(row) {
  const [decision, reason] = decisions.get(row.name) ?? ["", ""];
  const options = ["", "seasonal", "not seasonal"].map(value => new Option(value || "–", value, false, value === decision));
  const choice = element("select", { ariaLabel: `Decision for ${row.name}` }, ...options);
  const why = element("input", { ariaLabel: `Reason for ${row.name}`, placeholder: "Reason", value: reason });
  const refresh = () => { why.required = Boolean(choice.value); why.disabled = !choice.value; };
  choice.onchange = why.oninput = () => { refresh(); decide(row.name, [choice.value, why.value]); };
  refresh();
  return element("td", { className: "tight" }, choice, why);
}

function tableRow(row) {
  const figure = text => element("td", { className: "num" }, text);
  const fixed = value => value === null ? "–" : value.toFixed(value < 100 ? 2 : 0);
  const flags = row.codes.map(code => element("span", { className: "tag flag", title: data.meanings[code] }, code));
  return element("tr", {},
    element("td", {}, row.link ? element("a", { href: row.link }, row.name) : row.name),
    profile(row),
    element("td", {}, element("span", { className: `tag ${row.outcome.replace(" ", "-")}` }, row.outcome)),
    figure(row.p === null ? "–" : row.p < 1e-4 ? "< 0.0001" : row.p.toPrecision(2)),
    figure(fixed(row.f)),
    figure(fixed(row.needs)),
    element("td", {}, ...flags, row.message),
    decisionCell(row));
}

function compare(a, b) {
  const [x, y] = [a[view.sort], b[view.sort]];
  if (x === null || y === null) return (x === null) - (y === null);
  return view.direction * (typeof x === "string" ? x.localeCompare(y) : x - y);
}

function draw() {
  const [search, verdict, reason] = ["search", "verdict", "reason"].map(id => byId(id).value.trim().toLowerCase());
  const matches = rows.filter(row => row.name.toLowerCase().includes(search)
    && (!verdict || row.outcome === verdict)
    && (!reason || (reason === "any" ? row.codes.length || row.p === null : row.codes.includes(reason)))).sort(compare);
  const first = view.page * PAGE_SIZE;
  const shown = matches.slice(first, first + PAGE_SIZE);
  document.querySelector("#series tbody").replaceChildren(...shown.map(tableRow));
  byId("shown").textContent = shown.length ? `${first + 1} to ${first + shown.length} of ${matches.length}` : "No series matches";
  byId("back").disabled = view.page === 0;
  byId("forward").disabled = first + PAGE_SIZE >= matches.length;
}

function show(page) {
  view.page = page;
  draw();
}

function download() {
  const made = [...decisions].filter(([, [decision]]) => decision);
  const unexplained = made.find(([, [, reason]]) => !reason.trim());
  if (unexplained || !made.length) {
    byId("message").textContent = unexplained ? `Give a reason for ${unexplained[0]} first.` : "Mark a decision first.";
    return;
  }
  const quoted = text => JSON.stringify(text).replaceAll("\x7f", "\\u007f");  // a JSON string is then a TOML string
  const toml = made.map(([name, [decision, reason]]) =>
    `[series.${quoted(name)}]\ndecision = ${quoted(decision)}\nreason = ${quoted(reason.trim())}\n`).join("\n");
  element("a", { href: URL.createObjectURL(new Blob([toml])), download: "decisions.toml" }).click();
  byId("message").textContent = `${made.length} saved. Give the file to the next run: --config decisions.toml`;
}

for (const id of ["search", "verdict", "reason"]) byId(id).oninput = () => show(0);
for (const [id, step] of [["back", -1], ["forward", 1]]) {
  byId(id).onclick = () => {
    show(view.page + step);
    byId("series").scrollIntoView();
    byId("series").querySelector("tbody a, tbody select").focus();
  };
}
for (const button of document.querySelectorAll("[data-sort]")) {
  button.onclick = () => {
    view.direction = view.sort === button.dataset.sort ? -view.direction : 1;
    view.sort = button.dataset.sort;
    document.querySelector("th[aria-sort]").removeAttribute("aria-sort");
    button.parentNode.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
    show(0);
  };
}
byId("download").onclick = download;
addEventListener("pageshow", draw);  // after the browser has restored the filters
draw();
