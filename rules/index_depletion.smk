def season_reads(settings, _):
    index = tables(f"cpue/{settings.index.cpue}", "index", "totals", "rows") if settings.index else []
    return index + (
        tables(f"weights/{settings.mean_weight.weights}", "mean_weight", "by_fleet") if settings.mean_weight else []
    )


MODELS["index_depletion"] = ModelPlan(
    tables("", "parameters", "checks", "fitted", "stock", "cases", "evidence"), season_reads
)
