function bytes = fileName(file)
    % A file's name as the library takes it. As in the host's own functions, a leading ~ is the home folder.
    bytes = frameop.internal.utf8(file, 'the file name');
    file = char(file);
    home = getenv('HOME');
    if ispc
        home = getenv('USERPROFILE');
    end
    if ~isempty(home) && (startsWith(file, '~/') || startsWith(file, ['~' filesep]))
        bytes = frameop.internal.utf8([home file(2:end)], 'the file name');
    end
end
