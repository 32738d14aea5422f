// Completion scripts, written from the tree of commands. They run no program, so they answer at once.
import { Argument, type Command, type Option } from 'commander';
import { allCommands, fullName } from '../command-tree.js';

const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
const spellings = ({ short, long }: Option): string[] => [short, long].filter((flag) => flag !== undefined);

/** The arm of a shell `case` that says what may follow a command. */
function commandArm(command: Command): string {
  const operands = [
    ...command.commands.map((child) => child.name()),
    ...command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []),
  ];
  const flags = command.createHelp().visibleOptions(command).flatMap(spellings);
  return `    ${quoted(fullName(command))}) offers=${quoted(operands.join(' '))}; flags=${quoted(flags.join(' '))} ;;`;
}

/** The arms that say what may follow each flag that takes a value. */
function valueArms(command: Command): string[] {
  return command.options
    .filter(({ required }) => required)
    .map((option) => {
      const patterns = spellings(option).map((flag) => quoted(`${fullName(command)} ${flag}`));
      return `    ${patterns.join('|')}) offers=${quoted(option.argChoices?.join(' ') ?? '')} ;;`;
    });
}

/** A function that both shells run. An empty `offers` leaves the shell to complete file names. */
function offersFunction(program: Command): string {
  const commands = allCommands(program);
  return `# Takes the word being typed, then the words before it. Sets "offers".
_rsad_offers() {
  local current="$1" name=rsad previous='' flags='' word
  shift
  for word in "$@"; do
    case "$name $word" in
      ${commands.map((command) => quoted(fullName(command))).join('|')}) name="$name $word" ;;
    esac
    # bash makes three words of --flag=value.
    [ "$word" = '=' ] || previous="$word"
  done
  case "$name" in
${commands.map(commandArm).join('\n')}
  esac
  case "$current" in -*) offers="$flags" ;; esac
  case "$name $previous" in
${commands.flatMap(valueArms).join('\n')}
  esac
}`;
}

function bashScript(program: Command): string {
  return `${offersFunction(program)}

_rsad() {
  local offers='' current="\${COMP_WORDS[COMP_CWORD]}"
  _rsad_offers "$current" "\${COMP_WORDS[@]:1:COMP_CWORD-1}"
  [ "$current" = '=' ] && current=''
  COMPREPLY=($(compgen -W "$offers" -- "$current"))
}
complete -o default -F _rsad rsad`;
}

function zshScript(program: Command): string {
  return `#compdef rsad
${offersFunction(program)}

_rsad() {
  local offers=''
  local -a before
  before=("\${(@)words[2,CURRENT-1]}")
  if compset -P 1 '--*='; then before+=("\${IPREFIX%=}"); fi
  _rsad_offers "$PREFIX" "\${before[@]}"
  if [[ -n $offers ]]; then compadd -- \${=offers}; else _files; fi
}

# From a file on fpath, this text is itself the first completion. From "source", it only registers.
if [[ $funcstack[1] == _rsad ]]; then _rsad "$@"; else compdef _rsad rsad; fi`;
}

/** Adds `completion`. */
export function addCompletion(program: Command): void {
  program
    .command('completion')
    .description('print a script that completes commands and flags in a shell')
    .addArgument(new Argument('<shell>', 'the shell').choices(['bash', 'zsh']))
    .action((shell: string) => console.log(shell === 'bash' ? bashScript(program) : zshScript(program)));
}
