package desktop

import (
	"errors"
	"strings"
)

const (
	// reserved holds the characters for which the specification demands quotes.
	reserved = " \t\n\"'\\><~|&;$*?#()`"
	blanks   = " \t\n"
)

// splitExec returns the words of an Exec key's value, with their field codes and
// %% still in them. It also takes the single quotes and the backslashes that the
// specification forbids, and that desktops read as a shell does.
func splitExec(value string) (words []string, closed bool) {
	text := unescape(value)
	var quote byte
	inWord := false
	for i := 0; i < len(text); i++ {
		b, next := text[i], text[i+1:min(i+2, len(text))]
		if quote == 0 && strings.IndexByte(blanks, b) >= 0 {
			inWord = false
			continue
		}
		if !inWord {
			words = append(words, "")
			inWord = true
		}
		word := &words[len(words)-1]
		switch {
		case quote != 0 && b == quote:
			quote = 0
		case quote == 0 && (b == '"' || b == '\''):
			quote = b
		case b == '\\' && canEscape(next, quote):
			*word += next
			i++
		default:
			*word += text[i : i+1]
		}
	}
	return words, quote == 0
}

// canEscape reports whether a backslash escapes the next character, inside the given quote or none.
func canEscape(next string, quote byte) bool {
	if quote == 0 {
		return next != ""
	}
	return quote == '"' && strings.ContainsAny(next, "\"`$\\")
}

// arguments returns the command line of an Exec key's value when no file is opened, which
// leaves out the field codes.
func arguments(value string) []string {
	words, _ := splitExec(value)
	var args []string
	for _, word := range words {
		if isFieldCode := len(word) == 2 && word[0] == '%' && word != "%%"; !isFieldCode {
			args = append(args, strings.ReplaceAll(word, "%%", "%"))
		}
	}
	return args
}

// withProgram returns an Exec key's value with another first word. All the rest
// stays as it was written, so that each desktop reads it as it did before.
func withProgram(value, program string) (string, error) {
	words, _ := splitExec(value)
	for end := 1; end <= len(value) && len(words) > 0; end++ {
		if end < len(value) && strings.IndexByte(blanks, value[end]) < 0 {
			continue
		}
		if first, closed := splitExec(value[:end]); closed && len(first) == 1 && first[0] == words[0] {
			return quoteWord(program) + value[end:], nil
		}
	}
	return "", errors.New("its Exec does not start with a plain word")
}

var escapeQuoted = strings.NewReplacer(`"`, `\"`, "`", "\\`", `$`, `\$`, `\`, `\\`).Replace

// quoteWord writes an argument as the specification wants it.
func quoteWord(word string) string {
	word = strings.ReplaceAll(word, "%", "%%")
	if word == "" || strings.ContainsAny(word, reserved) {
		word = `"` + escapeQuoted(word) + `"`
	}
	return escape(word)
}
