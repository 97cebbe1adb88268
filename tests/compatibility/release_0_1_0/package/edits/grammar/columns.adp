param indel: int = 2

algebra cost: min int
    empty() = 0
    replace(c, a, b) = c + (0 if a == b else 3)
    delete(c, a) = c + indel
    insert(c, b) = c + indel

use columns
