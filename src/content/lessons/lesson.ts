/**
 * This module describes a guided lesson, be it built in or a teacher's own. In every text of a part, `$…$` and `$$…$$`
 * hold TeX, and all else is plain text.
 */

export interface Part {
  /** This is the view that the part opens. */
  link: string;
  /** This is shown from the start, above the question. */
  text?: string;
  question?: string;
  /** A part with choices waits for a prediction before it runs. */
  choices?: string[];
  /** This is the index of the right choice. */
  answer?: number;
  /** This is the answer in words, which is hidden until asked for. */
  explanation?: string;
}

export interface Lesson {
  title: string;
  about: string;
  parts: Part[];
}

export interface BuiltInLesson extends Lesson {
  /** A link names it by this, which must be among the options of `view.lesson`. */
  id: string;
}
