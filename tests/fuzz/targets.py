"""Each target: a function of bytes that must return for any input, and good ones to start from."""

from tests.fuzz import decoders, ftp, http, link, registry, sundry

TARGETS = {
    "vapor": (decoders.vapor, decoders.vapor_seeds),
    "mine": (decoders.mine, decoders.mine_seeds),
    "charger": (decoders.charger, decoders.charger_seeds),
    "fsu": (decoders.fsu, decoders.fsu_seeds),
    "water": (decoders.water, decoders.water_seeds),
    "registry": (registry.as_yaml, registry.yaml_seeds),
    "sheet": (registry.as_sheet, registry.sheet_seeds),
    "ftp": (ftp.target, ftp.seeds),
    "http": (http.target, http.seeds),
    "link": (link.target, link.seeds),
    "sundry": (sundry.target, sundry.seeds),
}
