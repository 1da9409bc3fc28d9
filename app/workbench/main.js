// The page: its tabs, and the task that a link, a dropped file or another task leads to.

import { watchKey } from "./api/key.js";
import { loadSpec } from "./api/spec.js";
import { fill, html } from "./dom.js";
import { follow } from "./link.js";
import { METHODS, TASKS } from "./methods/index.js";
import { Tabs } from "./tabs.js";
import { Workspace } from "./workspace.js";

const notice = document.getElementById("notice");
const workspaces = new Map();

const taskTabs = METHODS.map(({ title, tasks }) => {
  const panels = tasks.map(() => html("div", { class: "workspace" }));
  return new Tabs(
    title,
    tasks.map((task) => task.title),
    panels,
    (index) => open(tasks[index].route),
  );
});
const methodPanels = taskTabs.map(({ element, panels }) => html("div", { class: "method" }, element, panels));
const methodTabs = new Tabs(
  "Methods",
  METHODS.map(({ title }) => title),
  methodPanels,
  (index) => open(routeOf(index)),
);

const routeOf = (method) => METHODS[method].tasks[taskTabs[method].chosen].route;

/** A task's workspace is made when it is first opened, and then kept as the user left it. */
function reveal(route) {
  const task = TASKS.get(route);
  const method = METHODS.findIndex(({ tasks }) => tasks.includes(task));
  const tabs = taskTabs[method];
  methodTabs.select(method);
  tabs.select(METHODS[method].tasks.indexOf(task));
  document.title = `${METHODS[method].title}: ${task.title} · Sommerfeld`;
  fill(notice);
  if (!workspaces.has(route)) workspaces.set(route, new Workspace(task, tabs.panels[tabs.chosen], goOn));
  return workspaces.get(route);
}

function open(route, state) {
  const isNew = !workspaces.has(route);
  const workspace = reveal(route);
  if (state) workspace.load(state);
  else if (isNew) workspace.loadExample();
  workspace.remember();
}

/** The button that led here is now hidden, so the focus needs another place. */
function goOn(route, state) {
  open(route, state);
  taskTabs[methodTabs.chosen].element.querySelector("[aria-selected=true]").focus();
}

async function openLink() {
  const { route, state, isDamaged } = await follow(location.hash);
  open(route ?? routeOf(methodTabs.chosen), state);
  if (isDamaged) fill(notice, "That link is damaged, or was cut short, so its request could not be restored.");
}

function drop(event) {
  const { files } = event.dataTransfer;
  if (!files.length) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  const { title, tasks } = METHODS[methodTabs.chosen];
  const task = tasks.find(({ reader }) => reader);
  if (!task) fill(notice, `${title} reads no files. Drop it on the tab of a method that does.`);
  else if (files.length > 1) fill(notice, "Drop one file at a time.");
  else reveal(task.route).takeFile(files[0]);
}

function watchDrops() {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", drop);
}

for (const each of document.querySelectorAll("[data-close]"))
  each.addEventListener("click", () => each.closest("dialog").close());

try {
  await loadSpec();
} catch (error) {
  fill(notice, `The workbench could not start. ${error.message}`);
  throw error;
}
fill(document.getElementById("methods"), methodTabs.element);
fill(document.querySelector("main"), methodPanels);
watchKey(() => workspaces.forEach((workspace) => workspace.keyChanged()));
watchDrops();
addEventListener("hashchange", openLink);
await openLink();
