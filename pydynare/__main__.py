"""Start the command in a process of its own."""

import gc
import sys

# A short run makes some 300,000 objects, nearly all of them modules and code that live to its end.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def start() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from pydynare._cli import main

    status = main()
    # Spares Python a last search of everything for cycles.
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    start()
