"""From a Result to files. `outputs.save` is the way in.

Nothing is imported here: `manifest` and `index` must load without pandas, so that an unchanged study is skipped at once.
"""
