import { countOf, getOrCreate, listSome, noteOf } from '@epistream/model';
import { listedAreas, spokenName } from '../place-words';
import type { View } from '../view';

/** Gathers the areas to which each remark applies, so that three thousand counties give one note and not as many. */
export class AreaNotes<Remark extends string> {
  private readonly areas = new Map<Remark, string[]>();

  /** The notes come in the order of `remarks`. A note's code is the topic and its remark, as in `rt-under-way`. */
  constructor(
    private readonly view: View,
    private readonly topic: string,
    private readonly remarks: Readonly<Record<Remark, string>>,
  ) {}

  add(remark: Remark, area: { readonly name: string }): void {
    getOrCreate(this.areas, remark, () => []).push(area.name);
  }

  give(): void {
    for (const remark of Object.keys(this.remarks) as Remark[]) {
      const names = this.areas.get(remark);
      if (!names) continue;
      const which =
        names.length === 1
          ? spokenName(this.view, names[0]!)
          : `${countOf(names.length, 'area')} (${listSome(names, 3)})`;
      this.view.note(
        noteOf(`${this.topic}-${remark.replaceAll(' ', '-')}`, listedAreas(names), `${which}: ${this.remarks[remark]}`),
      );
    }
  }
}
