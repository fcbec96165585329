function text = version()
    % VERSION  The library's version, such as '1.2.3'.
    text = frameop.internal.invoke('version', []);
end
