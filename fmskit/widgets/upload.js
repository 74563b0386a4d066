// Reads the chosen files in the page, and holds back any that would break the kernel's connection.
function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  const button = Object.assign(document.createElement("button"), { textContent: "Upload files" });
  button.className = "jupyter-widgets jupyter-button widget-upload";
  button.onclick = () => input.click();
  input.onchange = async () => {
    const files = [...input.files];
    const fits = files.reduce((sum, file) => sum + file.size, 0) <= model.get("limit");
    const read = async (file) => ({
      name: file.name,
      size: file.size,
      content: new DataView(fits ? await file.arrayBuffer() : new ArrayBuffer(1)),
      // So that the same file counts as new when it is chosen again.
      chosen: Date.now(),
    });
    model.set("value", await Promise.all(files.map(read)));
    model.save_changes();
    input.value = "";
  };
  el.append(button);
}

export default { render };
