/**
 * This module describes a guided lesson. Each part is a link, a prediction to make before it runs, and what to look
 * for.
 */

export interface Part {
  link: string;
  question: string;
  choices: string[];
  /** This is the index of the right choice. */
  answer: number;
  explanation: string;
}

export interface Lesson {
  id: string;
  title: string;
  about: string;
  parts: Part[];
}
