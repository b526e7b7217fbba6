import os
import shutil

_PLACES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)


def chromium_path():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _PLACES)), None)
