@echo off
rem Double-click to open the workbench in a browser. Close this window to stop it.
setlocal DisableDelayedExpansion
pushd "%~dp0" || goto failed
call .\environment.cmd app || goto failed
"%PHICAL_PYTHON%" -m phical app %* || goto failed
popd
exit /b 0

:failed
echo.
echo phical stopped. The lines above say why.
pause
exit /b 1
