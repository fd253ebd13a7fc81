package program

import (
	"path"
	"slices"
	"strings"
)

// A script is the text after a shell's -c, if it does no more than start one
// program: as in `cd /opt/game && FPS=60 exec ./game "$@" >log`.
type script struct {
	// line is the whole command line, and index the place of the text in it.
	line  []string
	index int
	// words are those of the last command, from its program on.
	words []word
}

// parameters returns what "$@" stands for: the arguments after the script's own name.
func (s *script) parameters() []string { return s.line[min(s.index+2, len(s.line)):] }

// A word is one argument in a script. Variables in it are not expanded.
type word struct {
	text string
	// start and end are its place in the script, with any quotation marks.
	start, end int
}

// unwrapShell is unwrap for the shell at c.index. Only one shell is stepped into.
func (c *Command) unwrapShell(name string) bool {
	index := scriptIndex(c.args, c.index)
	if index < 0 || c.script != nil || c.permuted {
		return false
	}
	words, env := readScript(c.args[index])
	if len(words) == 0 || strings.Contains(path.Base(words[0].text), "$") {
		return false
	}
	c.script = &script{line: c.args, index: index, words: words}
	c.args = slices.Clone(c.args[:index])
	for _, w := range words {
		c.args = append(c.args, w.text)
	}
	c.enter(usedWrapper{name: name}, index, env)
	return true
}

// scriptIndex returns the place of the text that the shell at args[shell] is to run, or -1.
func scriptIndex(args []string, shell int) int {
	for i := shell + 1; i+1 < len(args) && strings.HasPrefix(args[i], "-"); i++ {
		if !strings.HasPrefix(args[i], "--") && strings.Contains(args[i], "c") {
			return i + 1
		}
	}
	return -1
}

// readScript returns the words that start a script's program, and the variables
// that it gets. There are no words if the script does more than that.
func readScript(text string) (words []word, env []string) {
	commands := splitCommands(text)
	if len(commands) == 0 {
		return nil, nil
	}
	for _, command := range commands[:len(commands)-1] {
		switch command[0].text {
		case "cd", "sleep":
		case "export", "unset":
			for _, w := range command[1:] {
				if strings.Contains(w.text, "=") == (command[0].text == "export") {
					env = append(env, w.text)
				}
			}
		default:
			return nil, nil
		}
	}
	words = commands[len(commands)-1]
	for len(words) > 0 && isAssignment(words[0].text) {
		env = append(env, words[0].text)
		words = words[1:]
	}
	if len(words) > 0 && words[0].text == "exec" {
		words = words[1:]
	}
	if len(words) > 0 && !namesProgram(words[0].text) {
		return nil, nil
	}
	return words, env
}

// namesProgram tells a program from an option, a redirection, and the shell's own commands.
func namesProgram(text string) bool {
	const shellsOwn = ". : [ cd command echo eval exec exit export false kill printf read set source test " +
		"trap true ulimit wait"
	return text != "" && !strings.ContainsAny(text[:1], "-<>") && !among(shellsOwn, text)
}

func isAssignment(text string) bool {
	name, _, found := strings.Cut(text, "=")
	return found && name != "" && !strings.ContainsAny(name, "/.-$")
}

// splitCommands splits a script at ";", "&&" and line ends. It returns nil for
// one with a pipe, a subshell, a background job or anything else that it cannot follow.
func splitCommands(text string) (commands [][]word) {
	var command []word
	endCommand := func() {
		if len(command) > 0 {
			commands = append(commands, command)
		}
		command = nil
	}
	for at := 0; at < len(text); {
		switch {
		case text[at] == ' ' || text[at] == '\t':
			at++
		case text[at] == ';' || text[at] == '\n':
			endCommand()
			at++
		case strings.HasPrefix(text[at:], "&&"):
			endCommand()
			at += 2
		default:
			w, ok := readWord(text, at)
			if !ok {
				return nil
			}
			command = append(command, w)
			at = w.end
		}
	}
	endCommand()
	return commands
}

func readWord(text string, start int) (word, bool) {
	var plain strings.Builder
	var quote byte
	at := start
	for ; at < len(text); at++ {
		switch char := text[at]; {
		case quote != 0 && char == quote:
			quote = 0
		case quote == '\'':
			plain.WriteByte(char)
		case char == '\\' && at+1 < len(text) && (quote == 0 || strings.ContainsRune("$`\"\\", rune(text[at+1]))):
			at++
			plain.WriteByte(text[at])
		case char == '`' || strings.HasPrefix(text[at:], "$("):
			return word{}, false
		case quote != 0:
			plain.WriteByte(char)
		case char == '\'' || char == '"':
			quote = char
		case strings.ContainsRune(" \t\n;", rune(char)) || strings.HasPrefix(text[at:], "&&"):
			return word{plain.String(), start, at}, true
		case strings.ContainsRune("|()\\", rune(char)), strings.HasPrefix(text[at:], "<<"), char == '#' && at == start,
			char == '&' && (at == start || text[at-1] != '>'):
			return word{}, false
		default:
			plain.WriteByte(char)
		}
	}
	return word{plain.String(), start, at}, quote == 0
}

// insert returns the script's text with more words before the one at an index, or after the last.
func (s *script) insert(text string, index int, words []string) string {
	var quoted []string
	for _, w := range words {
		quoted = append(quoted, "'"+strings.ReplaceAll(w, "'", `'\''`)+"'")
	}
	switch added := strings.Join(quoted, " "); {
	case added == "":
		return text
	case index < len(s.words):
		return text[:s.words[index].start] + added + " " + text[s.words[index].start:]
	default:
		end := s.words[len(s.words)-1].end
		return text[:end] + " " + added + text[end:]
	}
}
