"""What the methods are called."""

from phical.result import Text, symbol

NAMES: dict[str, Text] = {
    "form": symbol("FORM"),
    "sorm": symbol("SORM"),
    "monte_carlo": Text("Monte Carlo", "モンテカルロ法"),
    "importance": Text("Importance sampling", "重点サンプリング"),
    "subset": Text("Subset simulation", "サブセットシミュレーション"),
    "auto": Text("Automatic", "自動選択"),
    "ccd": Text("Response surface, central composite", "応答曲面法（中心複合計画）"),
    "projection": Text("Response surface, vector projection", "応答曲面法（ベクトル射影）"),
}
