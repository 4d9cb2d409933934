/** This is how the page and the command reach users' formulas and Stan programs, and their data. */
export { modelOf, withModel } from "../config/model.ts";
export { attach, attachmentOf, isAttachment } from "../models/attachments.ts";
export { splitChoices, withChoices, type Choices } from "../models/data/choices.ts";
export { dataVariablesOf, previewOf, type Preview, type PreviewVariable } from "../models/data/preview.ts";
export { exampleWithData } from "../models/examples.ts";
export { FUNCTIONS } from "../models/library/functions.ts";
export type { Input } from "../models/compile.ts";
export { ModelError, type Span } from "../models/error.ts";
export { compileFormula, compileStan, type CompiledModel } from "../models/index.ts";
export { count, counted, LIMITS } from "../models/limits.ts";
export { pack, packData, unpack } from "../models/pack.ts";
export { parser as formulaParser } from "../models/syntax/formula-parser.ts";
export { parser as stanParser } from "../models/syntax/stan-parser.ts";
export { inputSize, readingText } from "../present/reading.ts";
export { dataText } from "../tables/workbook.ts";
export { checkFileSize, decoded, isZip } from "../tables/text.ts";
