// Loads the program, and gives it what it needs of the browser. `src/platform/web/host.rs` declares these functions.
import init from "./stokescope.js?v=@VERSION@";
import { Jobs } from "./jobs.js?v=@VERSION@";

// Filled in by scripts/web. A host that compresses the module states another length.
const MODULE_BYTES = Number("@BYTES@");
const LARGEST_FILE = 300e6;
const SHELF = "stokescope unsaved ";
// A module can address 4 GB. Small devices state their memory, in gigabytes.
const ROOM = Math.min(3e9, (navigator.deviceMemory ?? 4) * 0.5e9);

const element = (id) => document.getElementById(id);
let jobs, takeDrop, liveShelves = [], hasFailed = false;

function fail(message) {
  if (hasFailed) return;
  hasFailed = true;
  element("message").textContent = message;
  element("progress").hidden = true;
  element("reload").hidden = element("cover").hidden = false;
}

function stop(cause) {
  fail(`stokescope has stopped: ${cause}. Reload the page, and it offers any unsaved edits again.`);
}

async function read(files) {
  const pairs = [];
  for (const file of files) {
    try {
      if (file.size > LARGEST_FILE) throw new Error("the file is larger than the limit of 300 MB");
      pairs.push([file.name, await file.arrayBuffer()]);
    } catch (error) {
      alert(`${file.name}: ${error.message}`);
    }
  }
  return pairs;
}

// The newer way needs a secure page, and in a frame a permission too.
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const field = Object.assign(document.createElement("textarea"), { value: text, style: "position: fixed; top: 0; opacity: 0" });
    document.body.append(field);
    field.select();
    const isCopied = document.execCommand("copy");
    field.remove();
    element("window").focus();
    if (!isCopied) prompt("This page may not use the clipboard. Copy from here:", text);
  }
}

globalThis.stokescopeHost = {
  memory: () => ROOM,
  crashed: stop,
  is_worker: () => false,
  start_job: (kind, request, onMessage) => jobs.start(kind, request, onMessage),
  stop_job: (job) => jobs.stop(job),
  pause: () => new Promise((resolve) => setTimeout(resolve)),
  canvas: () => element("window"),
  opened(failure) {
    if (failure !== undefined) return fail(`The window cannot be opened: ${failure}`);
    element("cover").hidden = !hasFailed;
    // Taking the focus would scroll a page that embeds this one.
    if (window.parent === window) element("window").focus();
  },
  address: () => location.href,
  set_title: (title) => (document.title = title),
  fill_screen(fills) {
    // Where it is not allowed, a presentation fills the page.
    if (fills) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  },
  copy,
  announce_level(json) {
    // Listeners run once the program is out of its frame.
    queueMicrotask(() => dispatchEvent(new CustomEvent("stokescope-level", { detail: JSON.parse(json) })));
  },
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
  choose_files: () =>
    new Promise((resolve) => {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.onchange = () => resolve(read(input.files));
      input.oncancel = () => resolve([]);
      input.click();
    }),
  next_drop: () => new Promise((resolve) => (takeDrop = resolve)),
  new_shelf() {
    const key = SHELF + Date.now() + Math.random().toString().slice(1);
    // The lock lasts as long as this page, and tells other tabs that the edits are still in use.
    navigator.locks?.request(key, () => new Promise(() => {})).catch(() => {});
    return key;
  },
  put_on_shelf(key, text) {
    try {
      if (text === undefined) localStorage.removeItem(key);
      else localStorage.setItem(key, text);
    } catch (error) {
      return error.message;
    }
  },
  abandoned_shelves() {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(SHELF) && !liveShelves.includes(key));
      return keys.sort().reverse().flatMap((key) => [key, localStorage.getItem(key)]);
    } catch {
      return [];
    }
  },
};

async function fetchModule() {
  const response = await fetch(new URL("stokescope_bg.wasm?v=@VERSION@", import.meta.url));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const reader = response.body.getReader();
  const parts = [];
  for (let part, bytes = 0; !(part = await reader.read()).done; parts.push(part.value)) {
    bytes += part.value.length;
    element("progress").value = bytes / MODULE_BYTES;
  }
  return WebAssembly.compile(await new Blob(parts).arrayBuffer());
}

async function start() {
  if (!document.createElement("canvas").getContext("webgl2")) {
    return fail("This browser has no WebGL2, which stokescope draws with. Turn on its graphics acceleration, or use another browser.");
  }
  const module = await fetchModule();
  jobs = new Jobs(module, ROOM);
  const locks = await navigator.locks?.query().catch(() => {});
  liveShelves = locks?.held.map((lock) => lock.name) ?? [];
  await init({ module_or_path: module });
}

function onError(error) {
  if (error instanceof WebAssembly.RuntimeError) stop("the page is out of memory, or its graphics device has failed");
}

element("reload").onclick = () => location.reload();
element("window").addEventListener("webglcontextlost", () => stop("the browser has taken its graphics device away"));
addEventListener("error", (event) => onError(event.error));
addEventListener("unhandledrejection", (event) => onError(event.reason));
// Another link in the address bar does not load the page by itself.
addEventListener("hashchange", () => location.reload());
// F5 starts a presentation, as on the desktop.
addEventListener("keydown", (event) => event.key === "F5" && !hasFailed && event.preventDefault(), true);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async (event) => {
  event.preventDefault();
  const pairs = await read([...event.dataTransfer.files]);
  takeDrop?.(pairs);
}, true);
start().catch((error) => fail(`stokescope could not be started: ${error.message}. It needs a browser from 2023 or later.`));
