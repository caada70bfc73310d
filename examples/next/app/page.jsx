"use client";
// Converts a photo in the browser, on a worker.
import { toJpeg } from "image-to-jpeg";
import { useState } from "react";

export default function Page() {
  const [strip, setStrip] = useState(false);
  const [{ url, name, message }, setResult] = useState({});

  async function onChange({ target }) {
    try {
      const jpeg = await toJpeg(target.files[0], { strip });
      setResult({ url: URL.createObjectURL(jpeg), name: jpeg.name });
    } catch (error) {
      setResult({ message: error.message });
    }
  }

  return (
    <main>
      <label>
        <input type="checkbox" onChange={({ target }) => setStrip(target.checked)} />{" "}
        Remove metadata
      </label>
      <input type="file" onChange={onChange} />
      <output>{message}</output>
      <a href={url} download={name}>{name}</a>
    </main>
  );
}
