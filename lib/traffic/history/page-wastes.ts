const MOST_MEMBERS = 500;

interface Waste {
  total: number;
  /** The lowest limit of its members, so that their order does not matter. */
  least: number;
  paths: Set<string>;
  ids: Set<number>;
}

/** Adds up what each kind of waste costs one page load, so that many small ones can count as one large one. */
export class PageWastes {
  readonly #wastes = new Map<string, Waste | 'large'>();
  readonly #revised: Set<number>;

  /** `revised` is told of the earlier exchanges of a waste, once that has become large. */
  constructor(revised: Set<number>) {
    this.#revised = revised;
  }

  /** Whether the kind costs at least `least`, with this member. A path counts once, however often it comes. */
  isLarge(kind: string, member: { path: string; id: number }, cost: () => number, least: number): boolean {
    const waste = this.#wastes.get(kind) ?? { total: 0, least, paths: new Set(), ids: new Set() };
    if (waste === 'large') return true;
    if (waste.ids.size >= MOST_MEMBERS) return false;
    if (!waste.paths.has(member.path)) waste.total += cost();
    waste.least = Math.min(waste.least, least);
    const isLarge = waste.total >= waste.least;
    if (isLarge) for (const id of waste.ids) this.#revised.add(id);
    waste.paths.add(member.path);
    waste.ids.add(member.id);
    this.#wastes.set(kind, isLarge ? 'large' : waste);
    return isLarge;
  }
}
