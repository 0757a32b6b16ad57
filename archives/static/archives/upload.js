// Collects a batch's files, sends them a few at a time, and then starts the check.
"use strict";

const GROUP_FILES = 50;
const GROUP_BYTES = 16 * 1024 * 1024;
const ATTEMPTS = 3;
const NAMES_SHOWN = 5;

const form = document.getElementById("upload");
const part = (name) => form.querySelector(`[data-${name}]`);
const chosen = new Map(); // path in the batch -> File
let sending = false;
let transfer = null; // kept after a failure, so that trying again sends only what is left

class Refusal extends Error {}

function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(bytes || 1) / 10));
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${["B", "KB", "MB", "GB"][power]}`;
}

const bytesOf = (entries) => entries.reduce((sum, [, file]) => sum + file.size, 0);

function showProblem(message) {
  part("problem").textContent = message;
  part("problem").hidden = !message;
}

function choose(entries) {
  if (sending) return;
  for (const [path, file] of entries) chosen.set(path, file);
  transfer = null;
  const paths = [...chosen.keys()];
  part("chosen").hidden = !paths.length;
  part("send").disabled = !paths.length;
  part("summary").textContent = form.dataset.textChosen
    .replace("{count}", paths.length)
    .replace("{size}", size(bytesOf([...chosen])));
  part("names").textContent = paths.slice(0, NAMES_SHOWN).join("\n") + (paths.length > NAMES_SHOWN ? "\n…" : "");
  showProblem("");
}

async function* filesUnder(entry) {
  if (entry.isFile) {
    yield [entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject))];
    return;
  }
  // A folder is read in portions, of 100 in Chromium, until one comes back empty.
  const reader = entry.createReader();
  for (;;) {
    const portion = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!portion.length) return;
    for (const child of portion) yield* filesUnder(child);
  }
}

async function takeDrop(data) {
  const items = [...data.items].filter((item) => item.kind === "file");
  const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const found = [];
  try {
    for (const [entry, file] of dropped) {
      if (entry) for await (const pair of filesUnder(entry)) found.push(pair);
      else found.push([file.name, file]);
    }
  } catch {
    return showProblem(form.dataset.textUnreadable);
  }
  choose(found);
  if (!found.length) showProblem(form.dataset.textEmpty);
}

function post(url, body, onProgress = () => {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", url);
    request.responseType = "json";
    request.setRequestHeader("X-CSRFToken", form.elements.csrfmiddlewaretoken.value);
    request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onloadend = () => {
      if (request.response?.problem) reject(new Refusal(request.response.problem));
      else if (request.status === 200 && request.response) resolve(request.response);
      else reject(new Error(request.statusText));
    };
    request.send(body);
  });
}

function grouped(entries) {
  const groups = [];
  for (const entry of entries) {
    const last = groups[groups.length - 1];
    if (last && last.length < GROUP_FILES && bytesOf(last) + entry[1].size <= GROUP_BYTES) last.push(entry);
    else groups.push([entry]);
  }
  return groups;
}

function showProgress(bytes) {
  part("progress").querySelector("progress").value = bytes / (transfer.bytes || 1);
  part("progress-text").textContent = form.dataset.textSending
    .replace("{done}", transfer.sentFiles)
    .replace("{count}", chosen.size)
    .replace("{size}", `${size(bytes)} / ${size(transfer.bytes)}`);
}

async function sendGroup(group) {
  const body = new FormData();
  for (const [path, file] of group) {
    body.append("path", path);
    body.append("file", file, "file");
  }
  const bytes = bytesOf(group);
  for (let attempt = 1; ; attempt++) {
    try {
      await post(transfer.urls.files, body, (share) => showProgress(transfer.sentBytes + share * bytes));
      break;
    } catch (error) {
      if (error instanceof Refusal || attempt === ATTEMPTS) throw error;
      await new Promise((resolve) => setTimeout(resolve, 500 * attempt));
    }
  }
  transfer.sentFiles += group.length;
  transfer.sentBytes += bytes;
  showProgress(transfer.sentBytes);
}

// One folder's name, one file's name, or nothing.
function batchName() {
  const tops = new Set([...chosen.keys()].map((path) => path.split("/")[0]));
  return tops.size === 1 ? [...tops][0] : "";
}

async function send() {
  if (!transfer) {
    const details = new FormData(form);
    details.set("name", batchName().slice(0, 255));
    const urls = await post(form.action, details);
    transfer = { urls, groups: grouped([...chosen]), bytes: bytesOf([...chosen]), sentFiles: 0, sentBytes: 0 };
  }
  while (transfer.groups.length) {
    await sendGroup(transfer.groups[0]);
    transfer.groups.shift();
  }
  return (await post(transfer.urls.finish)).url;
}

function setSending(value) {
  sending = value;
  part("progress").hidden = !value;
  form.querySelectorAll("button").forEach((button) => (button.disabled = value));
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (sending || !chosen.size) return;
  showProblem("");
  setSending(true);
  try {
    const url = await send();
    sending = false;
    location.assign(url);
  } catch (error) {
    setSending(false);
    showProblem(error instanceof Refusal ? error.message : form.dataset.textInterrupted);
  }
});

form.addEventListener("change", ({ target }) => {
  if (target.type !== "file") {
    if (!sending) transfer = null;
    return;
  }
  choose([...target.files].map((file) => [file.webkitRelativePath || file.name, file]));
  target.value = "";
});

form.addEventListener("click", ({ target }) => {
  if (target.dataset.pick) document.getElementById(target.dataset.pick).click();
  if (target === part("clear")) {
    chosen.clear();
    choose([]);
  }
});

// The whole window takes a drop: beside the zone, the browser would open the file and lose the page.
addEventListener("dragover", (event) => {
  event.preventDefault();
  part("dropzone").classList.add("over");
});
addEventListener("dragleave", () => part("dropzone").classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  part("dropzone").classList.remove("over");
  takeDrop(event.dataTransfer);
});
addEventListener("beforeunload", (event) => sending && event.preventDefault());
