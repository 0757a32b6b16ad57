"""Why a file cannot be read, and what its sender should do."""

from infopack.text import InputError, Text

EMPTY = Text(
    "文件是空的（0 字节）。请从原系统重新导出。",
    "The file is empty (0 bytes). Export it again from the system that made it.",
)
BLANK = Text(
    "文件里只有零字节，没有内容，多因复制中断。请重新复制或导出。",
    "The file holds only zero bytes, as after an interrupted copy. Copy or export it again.",
)
CUT_OFF = Text(
    "文件不完整，结尾缺失，多因复制或上传中断。请重新复制或导出完整的文件。",
    "The file is cut off, as after an interrupted copy or upload. Copy or export the whole file again.",
)
DAMAGED = Text(
    "文件已损坏，无法打开。请用原软件打开后另存，或从原系统重新导出。",
    "The file is damaged and does not open. Save it again in the program that made it, or export it again.",
)
DAMAGED_PART = Text(
    "文件已损坏：{part} 缺失或无法读取。请用原软件打开后另存，或从原系统重新导出。",
    "The file is damaged: {part} is missing or unreadable. "
    "Save it again in the program that made it, or export it again.",
)
MALFORMED_XML = Text(
    "XML 第 {line} 行格式有误（{reason}）。请改正后重新导出。",
    "The XML is malformed at line {line} ({reason}). Correct it and export it again.",
)
ENTITIES = Text(
    "XML 含有引用其他实体或外部文件的实体声明，不予展开。请去掉实体声明后重新导出。",
    "The XML declares entities that refer to other entities or files, which are never expanded. "
    "Export it again without them.",
)
PASSWORD = Text(
    "文件已加密，需要密码才能打开。请去除密码后重新提交。",
    "The file is encrypted and needs a password. Remove the password and send it again.",
)
PROGRAM = Text(
    "这是可执行程序或脚本，不是文档。请将其移除。",
    "This is a program or script, not a document. Remove it.",
)
UNKNOWN = Text(
    "无法识别文件格式：文件可能已损坏、被加密软件处理过，或属于专用格式。请转换为 PDF、OFD 等通用格式。",
    "The format is not recognised: the file may be damaged, locked by encryption software, or proprietary. "
    "Convert it to a common format such as PDF or OFD.",
)
TOO_MANY_PIXELS = Text(
    "图像为 {width}×{height} 像素，超过 {limit:,} 像素的上限。请降低分辨率或分幅扫描。",
    "The image is {width}×{height} pixels, over the limit of {limit:,} pixels. "
    "Scan it at a lower resolution or in parts.",
)
NO_DECODER = Text(
    "此 {format} 图像无法显示：它采用了少见的编码，或已损坏（{reason}）。"
    "请另存为普通的 TIFF（LZW 或 G4）、JPEG 或 PNG。",
    "This {format} image cannot be shown: its coding is a rare one, or it is damaged ({reason}). "
    "Save it as an ordinary TIFF (LZW or G4), JPEG or PNG.",
)
OVER_LIMIT = Text(
    "文件的{what}超过上限 {limit:,}。请拆分或重新生成该文件。",
    "The file's {what} is over the limit of {limit:,}. Split the file or make it again.",
)
INACCESSIBLE = Text(
    "无法读取文件（{reason}）。请检查路径和权限。",
    "The file cannot be read ({reason}). Check its path and permissions.",
)


class Unreadable(InputError):
    """A reader's verdict that a file does not open."""


class NeedsPassword(Unreadable):
    def __init__(self) -> None:
        super().__init__(PASSWORD)
