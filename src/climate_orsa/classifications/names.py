"""How a name that somebody typed is compared with a code list's."""

import re
import unicodedata


def name_key(text: str) -> str:
    """Its letters and digits, in any case and without accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold()))
