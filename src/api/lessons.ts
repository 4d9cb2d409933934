/** This is how the page reaches the built-in lessons, and the format of a teacher's own. */
export {
  faultsOf,
  faultsOfPart,
  formatLesson,
  LESSON_LIMITS,
  packLesson,
  parseLesson,
  unpackLesson,
} from "../content/lessons/format.ts";
export { LESSONS } from "../content/lessons/index.ts";
export type { Lesson, Part } from "../content/lessons/lesson.ts";
