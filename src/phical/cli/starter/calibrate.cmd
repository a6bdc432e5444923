@echo off
rem Double-click to write the tables to data\processed, and to open their reports.
setlocal DisableDelayedExpansion
pushd "%~dp0" || goto failed
call .\environment.cmd || goto failed
"%PHICAL_PYTHON%" -m phical run pipelines %* || goto failed
if exist data\processed\index.html start "" data\processed\index.html
popd
exit /b 0

:failed
echo.
echo phical stopped. The lines above say why.
pause
exit /b 1
