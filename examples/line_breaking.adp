# Break a paragraph into even lines: the least sum of squared spare room, the last line aside.
# After Knuth and Plass 1981. The input is the length of each word, and a line has up to 40 words.
input words: int
param width: int = 72

def spare(line) = width - sum(line) - (len(line) - 1)

grammar:
    Paragraph -> last_line(Lines, line=words{1,40}) if spare(line) >= 0
    Lines     -> empty() | full_line(Lines, line=words{1,40}) if spare(line) >= 0

algebra raggedness: min int
    empty() = 0
    full_line(r, line) = r + spare(line) * spare(line)
    last_line(r, line) = r

algebra words_a_line: text
    empty() = ""
    full_line(t, line) = t + str(len(line)) + " "
    last_line(t, line) = t + str(len(line))
