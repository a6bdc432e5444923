@echo off
rem For calibrate.cmd and app.cmd: sets up .venv once, and names its Python in PHICAL_PYTHON.
set "PHICAL_PYTHON=.venv\Scripts\python.exe"
set "PYTHONPATH=%CD%\src"
if exist "%PHICAL_PYTHON%" goto packages
set "BASE=python"
py -3 -c "" >nul 2>&1 && set "BASE=py -3"
%BASE% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 || goto old
%BASE% -m venv .venv || exit /b 1

:packages
call :install requirements.txt || exit /b 1
if not "%~1"=="app" exit /b 0
call :install requirements-app.txt || exit /b 1
exit /b 0

rem A copy in .venv records what has been installed.
:install
fc /b %1 .venv\%1 >nul 2>&1 && exit /b 0
echo Installing %1; this happens once.
"%PHICAL_PYTHON%" -m pip install -q -r %1 || exit /b 1
copy /y %1 .venv\%1 >nul
exit /b 0

:old
echo phical needs Python 3.11 or newer. Install it from python.org, and try again.
exit /b 1
