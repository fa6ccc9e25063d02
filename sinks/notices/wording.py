"""A notice's own words, in Chinese and in English. The alarms' words are in `schemas.words`."""

from schemas.notices import Language

WORDS = {
    "heading": ("【{severity}】{what}", "({severity}) {what}"),
    "raised": ("{title}", "{title}"),
    "worse": ("加重：{title}", "Worse: {title}"),
    "still_open": ("仍未解除：{title}", "Still open: {title}"),
    "flapping": ("反复报警：{title}", "Flapping: {title}"),
    "escalated": ("无人确认，已升级：{title}", "Unacknowledged, so escalated: {title}"),
    "escalated_over": (
        "已解除，但无人确认：{title}",
        "Cleared, and still unacknowledged: {title}",
    ),
    "cleared": ("已解除：{title}", "Cleared: {title}"),
    "eased": ("部分解除，仍有：{title}", "Partly cleared; still open: {title}"),
    "also_missed": ("有补报，且仍有：{title}", "One alarm came and went; still open: {title}"),
    "missed": ("补报，现已解除：{title}", "Cleared before we could tell you: {title}"),
    "where": ("地点：{where}", "Where: {where}"),
    "value": ("数值 {number}", "value {number}"),
    "limit": ("限值 {number}", "limit {number}"),
    "peak": ("峰值 {number}", "peak {number}"),
    "comma": ("，", ", "),
    "aside": ("{text}（{more}）", "{text} ({more})"),
    "more_alarms": ("另有 {count} 条报警", "And {count} more alarms"),
    "flaps": ("已反复报警 {count} 次", "It has flapped: raised {count} times"),
    "since": ("开始：{time}（{zone}）", "Since: {time} ({zone})"),
    "until": ("解除：{time}", "Cleared: {time}"),
    "link": ("Fieldstream 详情：{url}", "Open in Fieldstream: {url}"),
    "no_link": ("来自 Fieldstream", "From Fieldstream"),
    "digest": ("报警汇总，共 {count} 起", "{count} incidents"),
    "cleared_digest": ("已解除：共 {count} 起报警", "Cleared: {count} incidents"),
    "missed_digest": (
        "补报：{count} 起报警未能及时通知，现已解除",
        "{count} incidents cleared before we could tell you",
    ),
    "counts": ("{name} {count} 起", "{count} {name}"),
    "ended": ("已解除", "cleared"),
    "times": ("以下时间为{zone}", "Times are in {zone}"),
    "line": ("{heading}｜{where}｜{time} 起", "{heading} | {where} | since {time}"),
    "rest": ("另有 {count} 起：{sites}", "And {count} more: {sites}"),
    "more_sites": ("等 {count} 个站点", "{count} sites in all"),
    "bare": (
        "站点 {site} 有 {count} 起报警的通知被拒收，请到 Fieldstream 控制台查看",
        "The notice of {count} incidents at {site} was refused. See Fieldstream's console",
    ),
    "trial": (
        "Fieldstream 测试消息：此渠道可以收到报警通知。",
        "A trial from Fieldstream: this channel can receive notices.",
    ),
}


def word(key: str, language: Language, **values: object) -> str:
    return WORDS[key][language != "zh"].format(**values)
