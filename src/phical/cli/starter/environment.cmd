@echo off
rem For calibrate.cmd and app.cmd: finds a Python that has phical, and names it in PHICAL_PYTHON.
rem That is the one which made this workspace or, on another computer, one set up here from phical's wheel.
rem The path below is in UTF-8.
chcp 65001 >nul
set "PHICAL_PYTHON=@PYTHON@"
"%PHICAL_PYTHON%" -m phical --version >nul 2>&1 && goto extras
set "PHICAL_PYTHON=.venv\Scripts\python.exe"
"%PHICAL_PYTHON%" -m phical --version >nul 2>&1 && goto extras
set "WHEEL="
for %%W in (phical-*.whl) do set "WHEEL=%%W"
if not defined WHEEL goto missing
echo Setting up .venv; this happens once.
set "BASE=python"
py -3 -c "" >nul 2>&1 && set "BASE=py -3"
%BASE% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 || goto old
%BASE% -m venv .venv || exit /b 1
"%PHICAL_PYTHON%" -m pip install -q ".\%WHEEL%" || exit /b 1

:extras
if not "%~1"=="app" exit /b 0
"%PHICAL_PYTHON%" -c "import starlette, uvicorn" >nul 2>&1 && exit /b 0
echo Installing the workbench; this happens once.
"%PHICAL_PYTHON%" -m pip install -q -r requirements-app.txt || exit /b 1
exit /b 0

:missing
echo The Python that made this workspace is not on this computer, or no longer has phical.
echo Put phical's wheel, phical-VERSION-py3-none-any.whl, in this folder, and try again.
exit /b 1

:old
echo phical needs Python 3.11 or newer. Install it from python.org, and try again.
exit /b 1
