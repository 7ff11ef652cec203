import { InputError } from '../../http/support/error.ts';

/** Browsers hand over a dropped folder as a file, and Chromium calls reading it a network error. */
export async function checkReadable(file: File): Promise<void> {
  try {
    await (file.size > 0 ? file.slice(0, 1) : file).arrayBuffer();
  } catch {
    throw new InputError('It is a folder, or a file that has been moved or changed. Choose one file.');
  }
}
