function field = readField(file, varargin)
    % READFIELD  Read a field file.
    %   FIELD = frameop.readField(FILE) reads a file of frameop.writeField, or a bare table such as ARFF's
    %   ExportFrames writes.
    %   The options MemoryLimit and Progress are as for frameop.Operator.
    %
    %   See also frameop.writeField, frameop.Field.
    settings = frameop.internal.options(frameop.internal.resources(), varargin);
    parts = frameop.internal.invoke('readField', settings, frameop.internal.fileName(file));
    field = frameop.Field(parts{:});
end
