// --completions: a script for each shell, made from the options' declarations.
import type { OptionSpec, OptionSpecs } from "../../convert/mod.ts";
import { CONVERT_FLAGS } from "../convert/flags.ts";
import { command as serveCommand } from "../serve/command.ts";
import { command as workerCommand } from "../worker/command.ts";
import { GENERAL_FLAGS, kebabCase, type Shell } from "./flags.ts";

const PROGRAM = "image-to-jpeg";
/** The placeholders of values that are paths. */
const PATHS = ["PATH", "FILE", "LIST"];

/** A flag, as a shell needs to know it. */
interface Flag {
  long: string;
  /** With their dashes. */
  spellings: string[];
  spec: OptionSpec;
  takes: "nothing" | "a path" | "a choice" | "text";
}

function flagOf([name, spec]: [string, OptionSpec]): Flag {
  const long = kebabCase(name);
  const spellings = [`--${long}`, ...spec.short ? [`-${spec.short}`] : []];
  const flag = { long, spellings, spec };
  if (spec.type === "boolean") return { ...flag, takes: "nothing" };
  if (spec.choices) return { ...flag, takes: "a choice" };
  return { ...flag, takes: PATHS.includes(spec.placeholder ?? "") ? "a path" : "text" };
}

function flagsOf({ flags }: { flags: Record<string, OptionSpecs> }): Flag[] {
  return Object.entries<OptionSpec>(Object.assign({}, ...Object.values(flags), GENERAL_FLAGS)).map(
    flagOf,
  );
}

/** Each command's flags, by a shell's pattern for the first argument. */
const COMMANDS: [string, Flag[]][] = [
  ["serve", flagsOf(serveCommand)],
  ["worker", flagsOf(workerCommand)],
  ["*", flagsOf({ flags: CONVERT_FLAGS })],
];
const SUBCOMMANDS = COMMANDS.slice(0, -1).map(([name]) => name).join(" ");

function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

function bash(): string {
  const answerFor = ({ spellings, spec, takes }: Flag): string[] => {
    if (takes === "nothing") return [];
    const answer = takes === "a path" ? "return" : `words='${spec.choices?.join(" ") ?? ""}'`;
    return [`        ${spellings.join("|")}) ${answer} ;;`];
  };
  const branches = COMMANDS.flatMap(([pattern, flags]) => [
    `    ${pattern})`,
    `      case $previous in`,
    ...flags.flatMap(answerFor),
    `        *) words='${flags.map(({ long }) => `--${long}`).join(" ")}'`,
    `          [[ $word == -* ]] || return ;;`,
    `      esac ;;`,
  ]);
  return `_image_to_jpeg() {
  local word=$2 previous=$3 words
  COMPREPLY=()
  if [[ $COMP_CWORD == 1 && $word == [a-z]* ]] && ! compgen -f -- "$word" >/dev/null; then
    COMPREPLY=($(compgen -W '${SUBCOMMANDS}' -- "$word"))
    return
  fi
  # Bash takes --effort=best for three words.
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD - 2]}
  case \${COMP_WORDS[1]} in
${branches.join("\n")}
  esac
  compopt +o default 2>/dev/null
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _image_to_jpeg ${PROGRAM}
`;
}

function zsh(): string {
  const specsFor = ({ spellings, spec, takes }: Flag): string[] => {
    const action = { "a path": "_files", "a choice": `(${spec.choices?.join(" ")})`, "text": " " };
    const value = takes === "nothing" ? "" : `:value:${action[takes]}`;
    const help = spec.help.replace(/[[\]\\]/g, "\\$&");
    return spellings.map((spelling) => {
      const joint = spelling.startsWith("--") ? "=" : "+";
      return quoted(
        `${spec.type === "list" ? "*" : ""}${spelling}${value && joint}[${help}]${value}`,
      );
    });
  };
  const first = quoted(
    `1:input:{_alternative "commands:command:(${SUBCOMMANDS})" files:file:_files}`,
  );
  const branches = COMMANDS.map(([pattern, flags]) => {
    const names = pattern === "*" ? [first, "'*:input:_files'"] : [`'1:command:(${pattern})'`];
    return `    ${pattern}) _arguments -s -S ${
      [...flags.flatMap(specsFor), ...names].join(" \\\n      ")
    } ;;`;
  });
  return `#compdef ${PROGRAM}
_${PROGRAM}() {
  case $words[2] in
${branches.join("\n")}
  esac
}
# This file may be sourced, or lie in a folder of $fpath.
if [[ $funcstack[1] == _${PROGRAM} ]]; then _${PROGRAM} "$@"; else compdef _${PROGRAM} ${PROGRAM}; fi
`;
}

function fish(): string {
  const lineFor = ({ long, spec, takes }: Flag, condition: string): string => {
    const value = {
      "nothing": "",
      "a path": "-r",
      "a choice": `-xa '${spec.choices?.join(" ")}'`,
      "text": "-x",
    };
    const help = `'${spec.help.replace(/['\\]/g, "\\$&")}'`;
    const parts = [
      `-n '${condition}' -l ${long}`,
      spec.short && `-s ${spec.short}`,
      value[takes],
      `-d ${help}`,
    ];
    return `complete -c ${PROGRAM} ${parts.filter(Boolean).join(" ")}\n`;
  };
  const lines = COMMANDS.flatMap(([pattern, flags]) => {
    const seen = "__fish_seen_subcommand_from";
    const condition = pattern === "*" ? `not ${seen} ${SUBCOMMANDS}` : `${seen} ${pattern}`;
    return flags.map((flag) => lineFor(flag, condition));
  });
  return `complete -c ${PROGRAM} -n __fish_is_first_arg -a '${SUBCOMMANDS}'\n${lines.join("")}`;
}

function powershell(): string {
  const tableOf = (flags: Flag[]): string[] =>
    flags.map(({ long, spec }) => {
      const choices = spec.choices?.map((choice) => `'${choice}'`).join(", ") ?? "";
      return `      '--${long}' = @{ Help = '${
        spec.help.replaceAll("'", "''")
      }'; Choices = @(${choices}) }`;
    });
  const branches = COMMANDS.flatMap(([pattern, flags]) => [
    `    ${pattern === "*" ? "default" : `'${pattern}'`} { [ordered]@{`,
    ...tableOf(flags),
    "    } }",
  ]);
  return `Register-ArgumentCompleter -Native -CommandName '${PROGRAM}' -ScriptBlock {
  param($word, $command, $cursor)
  $before = @($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { "$_" })
  $flags = switch ("$($before[1])") {
${branches.join("\n")}
  }
  $choices = $flags[$before[-1]].Choices
  if ($choices) { return $choices -like "$word*" }
  # With no answer, PowerShell offers files.
  if (-not $word.StartsWith('-')) { return }
  foreach ($name in @($flags.Keys) -like "$word*") {
    [System.Management.Automation.CompletionResult]::new($name, $name, 'ParameterName', $flags[$name].Help)
  }
}
`;
}

/** A shell's script. */
export function completionsFor(shell: Shell): string {
  return { bash, zsh, fish, powershell }[shell]();
}
