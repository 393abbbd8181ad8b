import { CodedRefusal, FileError, type FilePosition, type Note, noteOf } from '@epistream/model';
import { quote } from '../wording';

export interface Sighting {
  readonly text: string;
  readonly position: FilePosition;
}

/**
 * A choice that holds for a whole file, such as its decimal mark. It starts as the user's, or else as a guess that the
 * first cell to allow only one reading confirms or overturns.
 */
export class Convention<Choice extends string> {
  choice: Choice;
  settled: boolean;
  /** The first cell that was read on the guess and would read otherwise on another choice. */
  doubt: Sighting | undefined;
  /** The guess was overturned after such a cell, so what was read before is wrong. */
  wasOverturned = false;
  /** A warning, if the choice was inferred and not shown. */
  inference: Note | undefined;
  /** How the dataset's earlier file had it, which holds where this one shows nothing. */
  habit: Choice | undefined;
  private proof: Sighting | undefined;

  constructor(
    private readonly flag: string,
    readonly given: Choice | undefined,
    guess: Choice,
  ) {
    this.choice = given ?? guess;
    this.settled = given !== undefined;
  }

  /** Takes note of a cell that can be read on `choice` alone. */
  prove(choice: Choice, sighting: Sighting): void {
    if (!this.settled) {
      this.proof = sighting;
      this.settle(choice);
    } else if (choice !== this.choice) {
      throw this.misfit(sighting);
    }
  }

  settle(choice: Choice): void {
    this.wasOverturned ||= this.doubt !== undefined && choice !== this.choice;
    this.choice = choice;
    this.settled = true;
    this.doubt = undefined;
  }

  misfit({ text, position }: Sighting): FileError {
    const rule = `${this.flag} ${this.choice}`;
    const basis = this.proof ? `, which ${quote(this.proof.text)} on line ${this.proof.position.line} calls for` : '';
    return new CodedRefusal(
      noteOf(
        'option-misfit',
        { text, value: this.choice },
        `${quote(text)} does not fit ${rule}${basis}; a file must keep to one way`,
      ),
      position,
    );
  }
}
