# Edit distance. `columns` is the file beside this one, which uses the built-in of the same name.
input x, y: text
use columns

grammar:
    Edits -> empty() | replace(Edits, x, y) | delete(Edits, x) | insert(Edits, y)
