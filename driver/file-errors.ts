/** Messages in place of the system's errors about files. */
import { Source } from "../src/diagnostic.js";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of its path is not a folder",
  EEXIST: "it is not a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ELOOP: "its symbolic links form a cycle",
  ENAMETOOLONG: "its name is too long",
  ENOSPC: "the disk is full",
};

export function explained(error: unknown, path: string, verb: string): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  return code && syscall ? new Source("", path).error(`cannot ${verb} it: ${CAUSES[code] ?? code}`) : error;
}
