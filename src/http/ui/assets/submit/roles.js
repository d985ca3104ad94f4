// The roles that the user has given to columns, as the parts of an upload that say so.

/** Each column with one of these roles stands alone, so another one adds to them. */
export const REPEATED = ["stock", "distance", "capacity", "size"];

/** Several columns may together be one of these. */
export const KEYS = ["order", "item", "set", "element", "id"];

export function roleChoices() {
  /** @type {Map<string, Map<number, string>>} By file and column. An empty role leaves the column out. */
  const chosen = new Map();
  return {
    /**
     * @param {FileReading} file
     * @param {number} column
     * @param {string} role
     * @param {boolean} joins Whether the columns that have the role now keep it.
     */
    set(file, column, role, joins) {
      const roles = chosen.get(file.part) ?? new Map();
      chosen.set(file.part, roles);
      for (const [other, reading] of file.columns.entries()) {
        if (role && joins && reading.role === role) roles.set(other, role);
        else if (role && !joins && roles.get(other) === role) roles.delete(other);
      }
      roles.set(column, role);
    },
    /**
     * @param {FileReading} file
     * @param {number} column
     */
    get(file, column) {
      return chosen.get(file.part)?.get(column) ?? file.columns[column]?.role ?? "";
    },
    /** @param {string} part A file that has been replaced. */
    forget(part) {
      chosen.delete(part);
    },
    /** @returns {[name: string, value: string][]} Columns go by number, since headers may repeat. */
    parts() {
      const all = [...chosen].flatMap(([part, roles]) => {
        return [...roles].sort(([a], [b]) => a - b).map(([column, role]) => ({ part, role, header: `#${column + 1}` }));
      });
      const named = all.filter(({ role }) => role).map(({ part, role, header }) => `${part}:${role}=${header}`);
      /** @type {[string, string][]} */
      const ignored = all.filter(({ role }) => !role).map(({ part, header }) => ["ignore_column", `${part}:${header}`]);
      return named.length > 0 ? [["column", named.join(";")], ...ignored] : ignored;
    },
  };
}
