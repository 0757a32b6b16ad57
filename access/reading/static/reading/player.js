// Says when a recording cannot be played, and fills the screen with a video together with the reader's mark.
"use strict";

document.querySelectorAll("#player").forEach((player) => {
  const media = player.querySelector("audio, video");
  const sayFailed = () => (player.querySelector("[role=status]").hidden = false);
  media.setAttribute("controlslist", "nodownload nofullscreen"); // Chromium heeds it
  media.addEventListener("error", sayFailed);
  if (media.error) sayFailed();
  media.addEventListener("contextmenu", (event) => event.preventDefault());
  player.querySelector("button")?.addEventListener("click", () => media.parentElement.requestFullscreen());
});
