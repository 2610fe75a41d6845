import { ShoalError } from "@shoal/data";
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";

/** Where output goes. A file appears whole when it is committed, or not at all. */
export interface Sink {
  write(data: string | Uint8Array): Promise<void> | void;
  commit(): void;
  discard(): void;
}

export const standardOutput: Sink = {
  write: (data) =>
    new Promise((resolve, reject) =>
      process.stdout.write(data, (error) => (error ? reject(error) : resolve())),
    ),
  commit() {},
  discard() {},
};

const REASONS: Record<string, string> = {
  ENOENT: "its folder does not exist",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ENOSPC: "the disk is full",
};

function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const { code = "", message } = cause as NodeJS.ErrnoException;
    throw new ShoalError("INVALID_INPUT", `cannot write ${path}: ${REASONS[code] ?? message}`, {
      value: path,
      cause,
    });
  }
}

/** Writes beside the file and renames at the end. Devices and pipes are written directly. */
export function fileSink(path: string): Sink {
  const existing = writing(path, () => statSync(path, { throwIfNoEntry: false }));
  const target = existing?.isFile() ? realpathSync(path) : path;
  const draft = !existing || existing.isFile() ? `${target}.${process.pid}.tmp` : undefined;
  const descriptor = writing(path, () => openSync(draft ?? target, "w"));
  if (draft && existing) fchmodSync(descriptor, existing.mode);
  let open = true;
  const close = (): void => {
    if (open) closeSync(descriptor);
    open = false;
  };
  return {
    write: (data) => writing(path, () => writeFileSync(descriptor, data)),
    commit: () =>
      writing(path, () => {
        if (draft) fsyncSync(descriptor);
        close();
        if (draft) renameSync(draft, target);
      }),
    discard() {
      close();
      if (draft) rmSync(draft, { force: true });
    },
  };
}
