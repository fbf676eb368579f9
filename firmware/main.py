# backlightctl: written by `backlightctl flash`.
__import__("backlight").main()
