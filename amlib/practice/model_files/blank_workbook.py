"""A workbook laid out for the user's own ratings, with a question mark wherever to type."""

from collections.abc import Sequence

import numpy as np

from amlib.model import Model
from amlib.practice.model_files import model_format as form
from amlib.practice.model_files.workbook_writer import sheets_of, workbook_of

ECONOMIC_STATES = 5
TO_TYPE = "?"  # no number, so a cell that is forgotten is refused with its address
_INSTRUCTIONS = {
    "en": [
        "1. Type over every ? on the sheets settings and cost. Use one unit of money throughout.",
        "2. Save, and run amlib fit with --model and this file, once on your inspection records",
        "     and once on your series of demand. That fills in the other sheets.",
        "3. Run amlib report on the result.",
        "",
        "With no series of demand, type your own figures on the sheets benefit and economy.",
    ],
    "ja": [
        "1. settings と cost のシートの ? をすべて入力します。金額の単位はそろえてください。",
        "2. 保存して、このファイルを --model に指定し、点検記録と需要の時系列のそれぞれで",
        "     amlib fit を実行します。残りのシートはこれで埋まります。",
        "3. できたファイルに対して amlib report --lang ja を実行します。",
        "",
        "需要の時系列がなければ、benefit と economy のシートに直接入力してください。",
    ],
}
_FITTED_LATER = {"en": "Leave this sheet: amlib fit fills it in.", "ja": "amlib fit が埋めます。"}
_JAPANESE_NOTES = {
    "settings": ("モデル全体の設定です。", "value の列に入力します。"),
    "benefit": ("各経済状態で、1 期の供用から得られる便益です。", ""),
    "cost": (
        "行は点検時の状態、列は修繕後の状態です。その期の費用を入力します。",
        "維持管理費も含めます。実施できない行動には - を入力します。",
    ),
    "economy": ("今期の経済状態（行）から次期の経済状態（列）へ移る確率です。", ""),
    "deterioration": ("修繕後の状態（行）から次期の状態（列）へ劣化する確率です。", ""),
    "condition_names": ("各劣化状態の名前です。", "ほかのシートと同じ順にします。"),
}
_JAPANESE_SETTINGS = {
    "name": "施設の名前。図と報告書に使います。",
    "unit": "金額の単位（例：百万円）。",
    "discount": "割引因子。割引率 4% なら 1 / 1.04 = 0.9615 です。",
    "theta": "転用便益（撤去費を引いた額）。転用できなければ空欄にします。",
    "format": "この様式の版です。変更しないでください。",
}


def blank_workbook(ratings: Sequence[str], lang: str = "en") -> bytes:
    """Lay out a model for the user to type costs into.

    Parameters
    ----------
    ratings : list of str
        The K conditions, best first.
    lang : {"en", "ja"}
        Of the instructions and notes.

    Returns
    -------
    bytes
        An .xlsx file. Wear and demand hold placeholders that `load_model` warns of.
    """
    size = len(ratings)
    placeholder = Model(
        benefit=np.zeros(ECONOMIC_STATES),
        cost=np.where(np.tri(size), 0, np.inf),
        economy=np.eye(ECONOMIC_STATES),
        deterioration=np.eye(size),
        discount=1 / 1.04,
        condition_names=ratings,
    )
    sheets = {sheet.title: sheet for sheet in sheets_of(placeholder)}
    for j, row in enumerate(sheets["cost"].rows, 1):
        row[1:] = [TO_TYPE] * j + [form.NOT_ALLOWED] * (size - j)
    for row in sheets["settings"].rows:
        setting = row[0]
        if setting == "theta":
            row[1] = TO_TYPE
        if lang == "ja":
            row[2] = _JAPANESE_SETTINGS[setting]
    for title, sheet in sheets.items():
        meaning, advice = _JAPANESE_NOTES[title] if lang == "ja" else sheet.notes
        if title in ("benefit", "economy", "deterioration"):
            advice = _FITTED_LATER[lang]
        sheets[title] = sheet._replace(notes=(meaning, advice))
    return workbook_of(list(sheets.values()), _INSTRUCTIONS[lang], lang)
