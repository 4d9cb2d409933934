/** This module holds highlighting and indentation, from the grammars that the compiler parses with. */
import {
  delimitedIndent,
  HighlightStyle,
  indentNodeProp,
  LRLanguage,
  syntaxHighlighting,
} from "@codemirror/language";
import { styleTags, tags } from "@lezer/highlight";
import { formulaParser as formula, stanParser as stan } from "../../api/models.ts";

const props = [
  styleTags({
    "Keyword BlockName/Name": tags.keyword,
    "TypeName Bound/Name": tags.typeName,
    "Callee/Name": tags.function(tags.name),
    "Number Superscript String": tags.literal,
    "LineComment BlockComment": tags.comment,
  }),
  indentNodeProp.add({ "ProgramBlock Block": delimitedIndent({ closing: "}", align: false }) }),
];

/** The colours are in model.css. */
const style = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "token-keyword" },
    { tag: tags.typeName, class: "token-type" },
    { tag: tags.function(tags.name), class: "token-function" },
    { tag: tags.literal, class: "token-literal" },
    { tag: tags.comment, class: "token-comment" },
  ]),
);

const languageData = { commentTokens: { line: "//" }, indentOnInput: /^\s*\}$/ };

export const LANGUAGES = {
  formula: [LRLanguage.define({ parser: formula.configure({ props }) }), style],
  stan: [LRLanguage.define({ parser: stan.configure({ props }), languageData }), style],
  move: [LRLanguage.define({ parser: stan.configure({ props, top: "Move" }), languageData }), style],
};
