from adp.model.inputs import Codes

def distance(first: Codes, second: Codes, substitutions: bool, vectors: bool = True) -> int: ...
def furthest_reaching(
    first: bytes,
    second: bytes,
    wide: bool,
    substitutions: bool,
    limit: int,
    fronts: list[tuple[int, bytes]] | None,
) -> int: ...
