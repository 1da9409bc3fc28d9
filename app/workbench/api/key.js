// The API key, and the dialog that asks for it.

const STORED_AS = "sommerfeld-api-key";
const dialog = document.getElementById("key-dialog");
const input = document.getElementById("key");
const reason = document.getElementById("key-reason");
const opener = document.getElementById("key-button");

let key = withStorage((storage) => storage.getItem(STORED_AS)) ?? "";

export const apiKey = () => key;

/** A browser that blocks storage throws. The key then lasts until the page is loaded again. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

export function askForKey(why = "") {
  reason.textContent = why;
  input.value = key;
  if (!dialog.open) dialog.showModal();
  input.select();
}

export function watchKey(onChange) {
  opener.classList.toggle("is-set", Boolean(key));
  opener.addEventListener("click", () => askForKey());
  dialog.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!/^[!-~]*$/.test(input.value.trim())) {
      reason.textContent = "A key has only ASCII letters, digits and punctuation. Paste it again.";
      return;
    }
    key = input.value.trim();
    withStorage((storage) => storage.setItem(STORED_AS, key));
    opener.classList.toggle("is-set", Boolean(key));
    dialog.close();
    onChange();
  });
}
