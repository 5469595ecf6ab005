"""The library's own warnings, which are English, as a Japanese page shows them.

A warning arrives finished, often from a file that an earlier fit wrote. So it cannot be looked up
in the catalogue, and is recognised by a pattern instead.
"""

import re

_TABLES = {"deterioration": "劣化の推移確率", "economy": "需要の推移確率"}
_MESSAGES = {
    # Where an assumption fails.
    r"B\((\d+)\) = (\S+) is not above B\((\d+)\) = (\S+) at condition (\d+)": (
        "劣化状態 {4} で B({0}) = {1} が B({2}) = {3} を上回らない"
    ),
    r"B\((\d+)\) = (\S+) is not above B\((\d+)\) = (\S+)": (
        "B({0}) = {1} が B({2}) = {3} を上回らない"
    ),
    r"at (m = \d+), (.*)": "{0} のとき、{1}",
    r"the chance of (.+) falls from (\S+) at (.+) to (\S+) at (.+)": (
        "{0} となる確率が、{2} の {1} から {4} の {3} に下がる"
    ),
    r"reaching (k = \d+) is (.+) from (j = \d+), but (\S+) from (j = \d+)": (
        "{0} にする費用が、{2} からは {1}、{4} からは {3}"
    ),
    "not allowed": "実施不可",
    "and more": "ほか",
    # What reading a model file warns of.
    r"(.*)discount is (\S+), so the future counts .* For interest of (\S+), give (\S+)\.": (
        "{0}割引因子が {1} では、将来がほとんど評価されません。"
        "割引率が {2} なら {3} と入力してください。"
    ),
    r"(.*): cost row (\d+) allows no move, .*": (
        "{0}: 費用表の {1} 行目には実施できる行動がないため、その劣化状態では必ず転用します。"
        "修繕せずに使えるなら、対角に 1 期の運営費用（または 0）を入力してください。"
    ),
    r"(.*): cost allows every move to a worse condition, .*": (
        "{0}: 費用表では、より悪い劣化状態へ無料で移せることになっています。"
        "実施できないのであれば、対角より右上の 0 を - に直してください。"
    ),
    r"(.*): cost allows moves to worse conditions, but no repair\. .*": (
        "{0}: 費用表に修繕がなく、悪化させる行動だけがあります。"
        "行と列が逆なら、行を点検時の状態、列を修繕後の状態にしてください。"
    ),
    r"(.*): cost row (\d+) has (.+), which TOML takes for two numbers\. .*": (
        "{0}: 費用表の {1} 行目の {2} は、2 つの数として読まれます。"
        "1 つの数なら 1200 や 3.5 のように書き、2 つならカンマの後に空白を入れてください。"
    ),
    r"(.*): deterioration says that the facility never wears\. .*": (
        "{0}: 劣化の推移確率が、まったく劣化しない値のままです。"
        "点検記録に対して、--model と --out を付けて amlib fit を実行してください。"
    ),
    r"(.*): benefit is 0 in every economic state\. .*": (
        "{0}: 便益がすべて 0 のままです。直接入力するか、amlib fit --demand で推定してください。"
    ),
    r"The model's (\w+) was changed after it was estimated, .* error in (.+) no longer .*": (
        "{0}が推定の後に変更されたため、{1} の推定誤差は使っていません。"
        "amlib fit をもう一度実行してください。"
    ),
    r"(?:.*: )?(deterioration|economy) .*row (\d+) sums to (\S+) and was rescaled to 1\.": (
        "{0}の {1} 行目は合計が {2} だったため、1 になるよう補正しました。"
    ),
    r"(?:.*: )?(deterioration|economy) .*row (\d+) sums to (\S+) .* as were (\d+) more\.": (
        "{0}の {1} 行目は合計が {2} だったため、1 になるよう補正しました（ほか {3} 行も同様）。"
    ),
    # A fit that needed --force, and why.
    r"The estimate of wear failed a check, .*? The check found: (.*)": (
        "劣化の推定結果に不自然な点がありましたが、--force を指定してモデルに取り込まれています。"
        "この報告書の結論は、すべてその推定に基づきます。不自然な点：{0}"
    ),
    r"More pairs improve \((\S+)\) than worsen \((\S+)\), so (\S+) may be reversed\. .*": (
        "判定が改善した点検の組（{0} 組）が、悪化した組（{1} 組）より多くなっています。"
        "{2} が良い順に並んでいるか確認してください。"
    ),
    r"By column (.+), inspections are up to (\S+) years apart.*": (
        "列 {0} によると点検間隔は最長 {1} 年で、間隔または劣化の速さが現実的ではありません。"
        "年が日付の書式になっていないか確認してください。"
    ),
    r"Column (.+) holds plain numbers, .* up to (\S+) years apart.*": (
        "列 {0} の数値を年として読むと点検間隔は最長 {1} 年で、"
        "間隔または劣化の速さが現実的ではありません。"
        "--time-unit で単位を、日付なら --date-format で書式を指定してください。"
    ),
    r"Two inspections of one facility are (\d+) years apart: (.+?)\. If one time .*": (
        "同じ施設の 2 回の点検が {0} 年離れています（{1}）。"
        "点検日の誤記であれば、劣化を実際より遅く見積もっています。"
    ),
    # A fit that came with a warning, and what the warning was.
    r"The advice rests on an estimate of wear that came with a warning: (.*)": (
        "この結論のもとになった劣化の推定には、次の警告がありました。{0}"
    ),
    r"The advice rests on an estimate of demand that came with a warning: (.*)": (
        "この結論のもとになった需要の推定には、次の警告がありました。{0}"
    ),
    r"The fit has condition (.+) last (\S+) years, but .* (\d+) years old, .*": (
        "状態 {0} が平均 {1} 年続くと推定されましたが、{2} 年を超える施設はほとんどなく、"
        "記録からは確かめられません。記録にない修繕があると、劣化を実際より遅く見積もります。"
        "修繕の記録（--repaired）を加えるか、経過年数を最後の更新から数えてください。"
    ),
    r"The ratings do not worsen with age .* After (\S+) years .* lost (\S+) grades .* after (\S+) "
    r"years (\S+); the fit expects (\S+) and (\S+)\. (.*)": (
        "判定が、推定どおりには経過年数とともに悪化していません。悪化した段階数の平均は、"
        "{0} 年で {1}、{2} 年で {3} ですが、推定ではそれぞれ {4}、{5} です。{6}"
    ),
    r"Repairs or renewals that the records do not show .*": (
        "記録にない修繕や更新があるとこうなり、劣化を実際より遅く見積もります。"
        "修繕の記録（--repaired）を加えるか、経過年数を最後の更新から数えてください。"
    ),
    r"Wear that speeds up with age .*": (
        "劣化が年とともに速まるとこうなります。経過年数の近い施設だけで推定してください。"
    ),
    r"The (?:score|age|amount) (\S+) in (.+) is far from the others, .* has (\S+) such cell.*": (
        "{1}の {0} はほかの値からかけ離れていますが、そのまま使いました（計 {2} 件）。"
        "「不明」の意味であれば --missing {0} を指定してください。"
    ),
    r"Every score in column (.+?) is .*: (--bands \S+) .*": (
        "列 {0} の点数がすべて同じ区分に入ります。95% は 0.95 と読まれるため、"
        "{1} のように点数と同じ書き方で区切ってください。"
    ),
    r"Column (.+) has ratings that order does not list: (.*)\. Their (\S+) row.*": (
        "列 {0} の判定 {1} は --order にないため、{2} 行を除きました。"
    ),
    r"(\S+) pairs improve by one grade, against (\S+) that worsen\. .*": (
        "判定が 1 段階改善した点検の組が {0} 組あり（悪化は {1} 組）、修繕とみなしました。"
        "判定の誤りであれば劣化を実際より速く見積もるため、--rating-errors を指定してください。"
    ),
    r"The records barely identify the rate of leaving (.+): .* from (\S+) to (\S+)\. Merge .*": (
        "状態 {0} からの劣化率はほとんど定まりません（{1}〜{2}）。"
        "隣の判定とまとめるか、記録を加えてください。"
    ),
    r"Demand breaks in (\d+): it goes from (\S+) to (\S+), where .*": (
        "需要が {0} 年に {1} から {2} へ急変しています。推定はこれを毎年の変動とみなすため、"
        "状態の間隔が広すぎます。誤記なら訂正し、一度限りの出来事ならその期間を除いてください。"
    ),
    r"Recent demand lies far from .* it was (\S+) in (\d+), .* the (\S+) on which .*": (
        "最近の需要が、当てはめた傾向から外れています。{1} 年の需要は {0} ですが、"
        "状態の中心は {2} で、モデルは需要がそこへ戻るとみなします。"
        "変化が続くのであれば、変化が始まってからの年だけで推定してください。"
    ),
    r"The (?:yearly changes do|series does) not show that demand follows (.+?): .*?"
    r"interval,? (\S+) to (\S+?), (?:against|includes) .*": (
        "需要が {0} に連動することを、データから確かめられません（傾きの 95% 区間は {1}〜{2}）。"
        "これに基づく予測は、根拠がないおそれがあります。"
    ),
    r"Demand drifts away from its relation to (.+) and does not come back.*": (
        "需要が {0} との関係から離れたまま戻りません。--relation か説明変数を見直してください。"
    ),
    r"Demand (?:has|may have) a trend: .* from (\S+) in (\d+) to (\S+) in (\d+) explains .*": (
        "需要には {1} 年の {0} から {3} 年の {2} への傾向が見られますが、取り除いていません。"
        "傾向があるなら --trend linear か exponential を指定してください。"
    ),
    r"A row of π rests on only (\d+) move.*": (
        "需要の推移確率に、{0} 回の推移だけから求めた行があります。状態の数を減らしてください。"
    ),
    r"The lowest level is (\S+), though demand never was below 0.*": (
        "需要は負になったことがないのに、最も低い状態の水準が {0} になっています。"
    ),
    r"Most times have (\d+) part\(s\), but (\S+) do not: the first, in (\d+), .*": (
        "内訳が {0} 行でない時点が {1} あります（最初は {2} 年）。"
        "欠落や重複があれば、その時点の合計は誤りです。"
    ),
    # What reading any table warns of.
    r"(.+): left out row (\d+), as a row of units .*": (
        "{0} の {1} 行目は、単位の行とみなして除きました。"
    ),
    r"(.+): left out everything from row (\d+) \((.*)\), as a total .*": (
        "{0} の {1} 行目（{2}）以降は、合計または注記とみなして除きました。"
    ),
    r"(.+) has (\S+) row\(s\) that are hidden or filtered out, first row (\d+)\. .*": (
        "{0} には非表示の行が {1} 行あります（最初は {2} 行目）。ほかの行と同じように読みました。"
        "除くには、行を削除するか --where を指定してください。"
    ),
    r"(.+) has no column (.+), so that is empty .*": (
        "{0} には列 {1} がないため、そのファイルの行では空欄とみなしました。"
    ),
    r"[Cc]olumn (.+): (\S+) is taken as a plain number, .*": (
        "列 {0} の {1} はそのまま数として読みましたが、日付か、略記した年のようです。"
        "そうであれば、西暦 4 桁の年か、2020-04-03 のような日付に直してください。"
    ),
    r"(\S+) row\(s\) have ticks in several of the columns (.+), and are left out\.": (
        "{0} 行は、列 {1} の複数に印があるため除きました。"
    ),
    r"One id may stand for several facilities: .* column (.+)\. If so, give (.+) \(in Python.*": (
        "1 つの施設番号に複数の施設が含まれているおそれがあります。判定が上下しますが、"
        "列 {0} の値ごとに見ると上下しません。そうであれば {1} を指定してください。"
    ),
    # What reading an inventory warns of.
    r"(\S+) of (\S+) facilities have a rating much older .* The first is (.+), in (.+?)\. .*": (
        "{1} 施設のうち {0} 施設は、判定がほかより大幅に古いか、日付がありません"
        "（最初は {2}、{3}）。すでに撤去または修繕されているおそれがあります。"
        "措置の一覧に判定の時期を載せました。"
    ),
    r"(\S+) facilities were repaired in the year of their rating, first in (.+?)\. .*": (
        "{0} 施設は判定と同じ年に修繕されており、前後が分かりません（最初は {1}）。"
        "判定のほうが新しいとみなしました。"
    ),
    r"(\S+) facilities are not planned, because .* The first is in (.+)\.": (
        "{0} 施設は、規模を表す値が不明（--missing）のため計画の対象外です（最初は {1}）。"
    ),
    r"(row \d+(?: of .+)?) and (row \d+(?: of .+)?)": "{0}と {1}",
    r"row (\d+) of (.+)": "{1} の {0} 行目",
    r"The records cannot tell rating errors from wear.*": (
        "この記録では、判定の誤りと劣化を区別できません。3 回以上点検した施設を加えるか、"
        "件数の少ない判定をまとめるか、--rating-errors を外して推定してください。"
    ),
    # What `uncertainty` leaves out.
    r"Only the first (\d+) of (\d+) draws were used, .*": (
        "計算時間を抑えるため、{1} 個の標本のうち最初の {0} 個だけを使いました。"
    ),
    r"Critical Θ has no interval: .*": "臨界転用便益の区間は、計算に時間がかかるため省きました。",
    r"The path along Θ does not apply: .*": (
        "転用便益が状態ごとに異なるため、臨界転用便益の区間はありません。"
    ),
    r"The path along Θ has about one piece .*": (
        "状態の数が多いため、臨界転用便益の区間は省きました。"
    ),
    r"The model's economic states stand for more than demand .*": (
        "このモデルの経済状態は需要以外の要素も表すため、需要の推定誤差は計算できません。"
        "拡張する前のモデルを使ってください。"
    ),
    r"This model is too large to solve (\d+) times .*": (
        "このモデルは大きいため、{0} 回の再計算を省きました。"
        "Python の amlib.uncertainty に full=True を指定すれば計算できます。"
    ),
}


def translated(message: str, lang: str) -> str:
    """Put one of the library's warnings into the page's language.

    Parameters
    ----------
    message : str
        In English.
    lang : {"en", "ja"}

    Returns
    -------
    str
        A message that is not known here is kept whole, not dropped.
    """
    if lang == "ja":
        for pattern, japanese in _MESSAGES.items():
            match = re.fullmatch(pattern, message, re.DOTALL)
            if match:
                parts = (_TABLES.get(part) or translated(part, lang) for part in match.groups())
                return japanese.format(*parts)
    return message
